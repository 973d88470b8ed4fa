/* A job of each kind is split, worked on and merged from C. */
#include "check.h"

static char directory[] = "shards-XXXXXX";

static const char *path(const char *name) {
    static char text[64];
    snprintf(text, sizeof text, "%s/%s", directory, name);
    return text;
}

/* Starts a job of two shards in a new directory, and does the first. */
static void start(satcore_solver *solver, const char *input, int task, size_t constraints) {
    const char *nets[] = {"a"};
    bool values[] = {true};
    FILE *file = fopen("shards.input", "w");
    CHECK(file && fputs(input, file) >= 0 && !fclose(file) && mkdtemp(strcpy(directory, "shards-XXXXXX")));
    CHECK(satcore_shards_split(solver, "shards.input", task, 2, directory, nets, values, constraints) == 2);
    CHECK(satcore_shards_work(solver, path("000.shard")) == 1);
}

static void clean_up(void) {
    const char *names[] = {"job", "000.shard", "001.shard", "000.result", "001.result", "tests"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) remove(path(names[i]));
    CHECK(remove(directory) == 0);
}

static int count_cube(void *data, const int32_t *cube, size_t count) {
    CHECK(cube && count == 3);
    return ++*(int *)data == 5;
}

int main(void) {
    satcore_solver *solver = ipasir_init();
    const char *total, *problems;
    const size_t *rerun;
    size_t count;
    int cubes = 0;

    start(solver, "1 2 3 0\n", SATCORE_TASK_SOLVE, 0);
    CHECK(satcore_shards_merge(solver, directory, NULL, &cubes, count_cube, &total, NULL, &count, NULL) == SATCORE_SAT);
    CHECK(cubes == 1 && !total && count == 0);
    CHECK(satcore_shards_split(solver, "shards.input", SATCORE_TASK_COUNT, 2, directory, NULL, NULL, 0) < 0);
    CHECK(error_mentions(solver, "another job"));
    CHECK(satcore_shards_split(solver, "shards.input", 99, 2, directory, NULL, NULL, 0) < 0);
    clean_up();

    start(solver, "1 2 3 0\n", SATCORE_TASK_MODELS, 0);
    CHECK(satcore_interrupt(solver) == SATCORE_OK && satcore_shards_work(solver, path("001.shard")) == 0);
    CHECK(satcore_shards_merge(solver, directory, NULL, NULL, NULL, NULL, &rerun, &count, &problems) == SATCORE_UNKNOWN);
    CHECK(count == 1 && rerun[0] == 1 && strstr(problems, "001.result: unfinished"));
    CHECK(satcore_shards_work(solver, path("001.shard")) == 1);
    CHECK(satcore_shards_merge(solver, directory, NULL, &cubes, count_cube, &total, NULL, NULL, NULL) ==
          SATCORE_SHARDS_COMPLETE);
    CHECK(cubes == 5 && !strcmp(total, "7"));
    clean_up();

    start(solver, "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)\n", SATCORE_TASK_ATPG, 1);
    CHECK(satcore_shards_work(solver, path("001.shard")) == 1);
    CHECK(satcore_shards_merge(solver, directory, path("tests"), NULL, NULL, &total, NULL, NULL, NULL) ==
          SATCORE_SHARDS_COMPLETE);
    CHECK(!strcmp(total, "3") && remove(path("tests")) == 0);
    clean_up();
    ipasir_release(solver);
    return 0;
}
