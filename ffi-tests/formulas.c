/* DIMACS, WCNF and OPB files are read into a solver, and then solved, proved, counted and minimised. */
#include "check.h"

static void a_file_is_refuted_and_the_proof_checked(void) {
    satcore_solver *solver = satcore_new();
    const satcore_cnf_file *file;
    write_file("formulas.cnf", "p cnf 7 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n");
    CHECK(satcore_start_proof_path(solver, "formulas.lrat", SATCORE_PROOF_LRAT) == SATCORE_OK);
    CHECK(satcore_read_cnf(solver, "formulas.cnf", &file) == SATCORE_OK);
    CHECK(file->size == sizeof *file && file->declared_variables == 7 && !*file->warnings);
    CHECK(satcore_solve(solver, NULL, 0) == SATCORE_UNSAT && satcore_finish_proof(solver) == SATCORE_OK);
    CHECK(satcore_check_proof(solver, "formulas.cnf", "formulas.lrat", NULL) == SATCORE_CHECK_VERIFIED);
    satcore_release(solver);
}

static void a_bad_file_adds_no_clause(void) {
    satcore_solver *solver = satcore_new();
    const satcore_cnf_file *file = NULL;
    const char *const refused[] = {"1 0\n2 ? 0\n", "p inccnf\n1 0\na 2 0\n", "p wcnf 1 1\n3 1 0\n", ""};
    for (int i = 0; i < 4; i++) {
        write_file("formulas.cnf", refused[i]);
        CHECK(satcore_read_cnf(solver, "formulas.cnf", &file) == SATCORE_ERROR_PARSE && !file);
    }
    CHECK(satcore_read_cnf(solver, NULL, &file) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_max_variable(solver) == 0);

    write_file("formulas.cnf", "p cnf 1 3\n-1 0\n1 2 0\n");
    CHECK(satcore_read_cnf(solver, "formulas.cnf", &file) == SATCORE_OK);
    CHECK(strstr(file->warnings, "\nformulas.cnf: warning: the header declares 1 variables"));
    CHECK(satcore_solve(solver, NULL, 0) == SATCORE_SAT && satcore_model_value(solver, 2) == SATCORE_TRUE);
    satcore_release(solver);
}

static void shown_variables_are_counted(void) {
    satcore_solver *solver = satcore_new();
    const satcore_projection *shown;
    uint64_t enumeration;
    const char *models;
    write_file("formulas.cnf", "p cnf 5 2\nc p show 4 1 2 0\n2 4 0\n3 5 0\n");
    CHECK(satcore_read_projected(solver, "formulas.cnf", &shown) == SATCORE_OK);
    CHECK(shown->count == 3 && shown->used_count == 2 && !*shown->warnings);
    CHECK(shown->variables[0] == 2 && shown->variables[1] == 4 && shown->variables[2] == 1);
    CHECK(satcore_start_enumeration(solver, shown->variables, shown->count, NULL, 0, NULL, &enumeration) == SATCORE_OK);
    CHECK(satcore_count_models(solver, enumeration) == SATCORE_STOP_NONE);
    CHECK(satcore_tally(solver, enumeration, NULL, &models) == SATCORE_OK && !strcmp(models, "6"));
    satcore_release(solver);
}

static const satcore_cost_file *minimize(satcore_solver *solver, const char *text, int64_t optimum) {
    const satcore_cost_file *file;
    int64_t cost;
    write_file("formulas.txt", text);
    CHECK(satcore_read_costs(solver, "formulas.txt", &file) == SATCORE_OK);
    CHECK(satcore_minimize(solver, NULL, 0) == SATCORE_OPTIMAL);
    CHECK(satcore_bounds(solver, 0, &cost, NULL) == SATCORE_OK && cost == optimum);
    return file;
}

static void weighted_clauses(void) {
    satcore_solver *solver = satcore_new();
    const satcore_cost_file *file = minimize(solver, "p wcnf 3 3 9\n9 1 2 0\n4 -1 0\n3 -2 0\n", 3);
    CHECK(file->format == SATCORE_COST_FORMAT_WCNF && file->has_objective && !file->maximizes);
    CHECK(file->declared_variables == 3 && file->max_variable == 2 && file->name_count == 0);
    satcore_release(solver);
}

static void named_variables(void) {
    satcore_solver *solver = satcore_new();
    const satcore_cost_file *file = minimize(solver, "max: 2 tea 5 coffee;\n1 tea 1 coffee <= 1;\n", -5);
    CHECK(file->format == SATCORE_COST_FORMAT_OPB && file->maximizes && file->name_count == 2);
    CHECK(!strcmp(file->names[0], "tea") && satcore_model_value(solver, file->named_variables[0]) == SATCORE_FALSE);
    CHECK(!strcmp(file->names[1], "coffee") && satcore_model_value(solver, file->named_variables[1]) == SATCORE_TRUE);

    /* The names of a second file would take the same variables. */
    write_file("formulas.txt", "1 milk >= 1;\n");
    CHECK(satcore_read_costs(solver, "formulas.txt", NULL) == SATCORE_ERROR_PARSE);
    CHECK(error_mentions(solver, "formulas.txt:1: a name or a product"));
    CHECK(!minimize(solver, "1 x1 >= 1;\n", -5)->has_objective);
    satcore_release(solver);
}

int main(void) {
    a_file_is_refuted_and_the_proof_checked();
    a_bad_file_adds_no_clause();
    shown_variables_are_counted();
    weighted_clauses();
    named_variables();
    return 0;
}
