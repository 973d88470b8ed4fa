/* IPAMIR, the common interface of incremental MaxSAT solvers, as satcore implements it.
 *
 * A literal is any int32_t but 0 and INT32_MIN; -x negates x. Variables need no declaration.
 * Solvers share nothing, and each may be used by one thread at a time.
 * ipasir.h and satcore.h work on the same handle; the latter gives cores, lower bounds and the cause of an
 * error. */

#ifndef SATCORE_IPAMIR_H
#define SATCORE_IPAMIR_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The static string "satcore". */
const char *ipamir_signature(void);

/* A new solver, with options from the SATCORE_* environment variables. NULL if memory has run out. */
void *ipamir_init(void);

/* Frees a solver. Does nothing for NULL. */
void ipamir_release(void *solver);

/* Appends a literal to the open hard clause. 0 ends the clause and adds it permanently. */
void ipamir_add_hard(void *solver, int32_t lit_or_zero);

/* Makes lit cost weight in a model where it is TRUE, in place of any earlier weight of lit. For a soft clause,
 * add it as a hard one with an extra new literal, and give that literal the weight.
 * If the weights come to more than UINT64_MAX together, every later solve fails. */
void ipamir_add_soft_lit(void *solver, int32_t lit, uint64_t weight);

/* Assumes a literal for the next solve only. */
void ipamir_assume(void *solver, int32_t lit);

/* Looks for the cheapest model of the hard clauses and the assumptions, and drops the assumptions. Returns
 *   30 with a model that is optimal,
 *   20 if there is no model,
 *   10 if it was stopped, with the best model so far,
 *    0 if it was stopped before any model,
 *   40 on an error, such as lost input or an unfinished clause. Its cause goes to standard error. */
int ipamir_solve(void *solver);

/* After 30 or 10, and until the next solve: what the model cost when it was found. Otherwise 0. */
uint64_t ipamir_val_obj(void *solver);

/* After 30 or 10, and until the next solve: lit if it is true in the model, else -lit. An unseen variable is
 * false. Returns 0 only if there is no model or lit is not a literal. */
int32_t ipamir_val_lit(void *solver, int32_t lit);

/* Sets a callback that is called often during each solve, and returns non-zero to stop it. NULL removes it. */
void ipamir_set_terminate(void *solver, void *data, int (*terminate)(void *data));

#ifdef __cplusplus
}
#endif

#endif
