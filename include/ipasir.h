/* IPASIR, the common interface of incremental SAT solvers, as satcore implements it.
 *
 * A literal is any int32_t but 0 and INT32_MIN; -x negates x. Variables need no declaration.
 * Solvers share nothing, and each may be used by one thread at a time.
 * satcore.h offers more on the same handle, including the cause of an error. */

#ifndef SATCORE_IPASIR_H
#define SATCORE_IPASIR_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Some C clients pass their solver to ipasir_signature, which a (void) prototype would reject. */
#ifdef __GNUC__
#pragma GCC diagnostic push
#ifndef __cplusplus
#pragma GCC diagnostic ignored "-Wstrict-prototypes"
#endif
#endif

/* The static string "satcore". */
const char *ipasir_signature();

#ifdef __GNUC__
#pragma GCC diagnostic pop
#endif

/* A new solver, with options from the SATCORE_* environment variables. NULL if memory has run out. */
void *ipasir_init(void);

/* Frees a solver. Does nothing for NULL. */
void ipasir_release(void *solver);

/* Appends a literal to the open clause. 0 ends the clause and adds it permanently. */
void ipasir_add(void *solver, int32_t lit_or_zero);

/* Assumes a literal for the next solve only. */
void ipasir_assume(void *solver, int32_t lit);

/* Returns 10 if the clauses and assumptions have a model, 20 if they have none, and 0 if the search was
 * stopped. An error, such as lost input or an unfinished clause, also gives 0, and its cause goes to
 * standard error. In every case the assumptions are dropped. */
int ipasir_solve(void *solver);

/* After 10, and until the next solve: lit if it is true in the model, else -lit. An unseen variable is
 * false. Returns 0 only if there is no model or lit is not a literal. */
int32_t ipasir_val(void *solver, int32_t lit);

/* After 20, and until the next solve: 1 if lit or -lit is among the assumptions that were needed for that
 * answer, else 0. At any other time, 0. */
int ipasir_failed(void *solver, int32_t lit);

/* Sets a callback that is called often during each solve, and returns non-zero to stop it. NULL removes it. */
void ipasir_set_terminate(void *solver, void *data, int (*terminate)(void *data));

/* Sets a callback for each learnt clause of at most max_length literals. The clause ends in 0, and lasts
 * until the callback returns. NULL removes the callback. */
void ipasir_set_learn(void *solver, void *data, int max_length, void (*learn)(void *data, int32_t *clause));

#ifdef __cplusplus
}
#endif

#endif
