// satcore.hpp: answers, ownership, and exceptions in both directions.
#include "check.hpp"

using namespace satcore;

static void answers() {
    Solver solver;
    solver.add_clause(std::vector<Literal>{1, 2});
    CHECK(solver.solve({-1}) == Status::Sat && solver.model_literals() == std::vector<Literal>({-1, 2}));
    CHECK(error_of([&] { solver.core_assumptions(); }) == SATCORE_ERROR_WRONG_STATE);
    Group group = solver.new_group();
    solver.add_group_clause(group, {-1});
    solver.add_temporary_clause({-2, -3});
    CHECK(solver.minimal_core({3, 4}) == Status::Unsat && solver.core_is_minimal());
    CHECK(solver.core_contains(3) && !solver.core_contains(4) && solver.core_uses_temporary_clauses());
    CHECK(solver.core_groups() == std::vector<Group>{group});

    Solver copy = solver.clone();
    copy.enable_group(group, false);
    CHECK(copy.solve({1}) == Status::Sat && solver.solve({1}) == Status::Unsat);
    solver.drop_group(group);
    CHECK(error_of([&] { solver.drop_group(group); }) == SATCORE_ERROR_INVALID_ARGUMENT);
    solver.set_option("phase", 0);
    CHECK(solver.option("phase") == 0 && solver.statistic("solves") > 0);
    CHECK(error_of([&] { solver.set_option("phase", -1); }) == SATCORE_ERROR_INVALID_OPTION);
    solver.add_clause({2});
    CHECK(solver.fixed(-2) == false && !solver.fixed(4));

    Solver moved = std::move(solver);
    CHECK(error_of([&] { solver.solve(); }) == SATCORE_ERROR_NULL_HANDLE);
    CHECK(error_of([&] { moved.add_clause({0, 1}); }) == SATCORE_ERROR_INVALID_LITERAL);
    CHECK(error_of([&] { moved.clone(); }) == SATCORE_ERROR_INVALID_LITERAL);
}

static void callbacks() {
    Solver first;
    add_pigeons(first.raw(), 14, 0);
    first.set_terminate([](const Statistics &statistics) { return statistics["conflicts"] > 10; });
    Solver solver = std::move(first);
    CHECK(solver.solve() == Status::Unknown && solver.stop() == Stop::Terminated);

    solver.set_terminate([](const Statistics &) -> bool { throw Mine(); });
    CHECK(throws_mine([&] { solver.solve(); }));
    CHECK(throws_mine([&] { solver.check(satcore_solve(solver.raw(), nullptr, 0)); }));
    solver.set_terminate([&](const Statistics &) { return solver.clear_terminate(), false; });
    CHECK(error_of([&] { solver.solve(); }) == SATCORE_ERROR_BUSY);
    solver.clear_terminate();

    int calls = 0;
    solver.set_learn(1000, [&](Literals clause) {
        CHECK(!clause.empty());
        calls++;
        throw Mine();
    });
    CHECK(throws_mine([&] { solver.solve(); }) && calls == 1);
    solver.clear_learn();

    // No interrupt is left over from the exceptions.
    solver.set_limits({5});
    CHECK(solver.solve() == Status::Unknown && solver.stop() == Stop::ConflictLimit && solver.limits().conflicts == 5);
    solver.interrupt();
    CHECK(solver.solve() == Status::Unknown && solver.stop() == Stop::Interrupted);
}

static void costs() {
    Solver solver;
    solver.add_clause({1, 2});
    solver.set_cost(1, 3);
    Soft soft = solver.add_soft_clause({-2}, 5);
    CHECK(throws_mine([&] { solver.minimize({}, [](const satcore_improvement &) { throw Mine(); }); }));
    int64_t last = 0;
    CHECK(solver.minimize({}, [&](const satcore_improvement &better) { last = better.cost; }) == Status::Optimal);
    CHECK(last == 3 && solver.model_value(1));
    solver.set_soft_weight(soft, 2);
    CHECK(solver.minimize() == Status::Optimal && solver.bounds().cost == 2);
    solver.assume_cost_at_most(1);
    CHECK(solver.solve() == Status::Unsat && solver.solve() == Status::Sat);
    solver.add_linear_constraint({{4, 1}, {-1, 2}}, Relation::AtLeast, 3);
    CHECK(solver.minimize() == Status::Optimal && solver.bounds().cost == 3);
    solver.assert_node(!solver.cost_at_most(3));
    CHECK(solver.minimize() == Status::Optimal && solver.bounds().cost == 5);
}

static void files() {
    write_file("wrapper.cnf", "p cnf 4 3\nc p show 1 3 0\n1 2 0\n-1 0\n2 3 0\n");
    Solver tracking, counting, minimizing;
    tracking.track_clauses(true);
    CHECK(tracking.read_cnf("wrapper.cnf").declared_variables == 4);
    CHECK(tracking.minimal_core({-2, 3}) == Status::Unsat && tracking.core_clauses() == std::vector<uint64_t>({1, 2}));
    const satcore_projection &shown = counting.read_projected("wrapper.cnf");
    Enumeration cubes = counting.enumerate_over(Literals(shown.variables, shown.count));
    CHECK(cubes.count_models() == Stop::None && cubes.tally().models == "2");
    CHECK(error_of([&] { minimizing.read_costs("absent.wcnf"); }) == SATCORE_ERROR_IO);
    CHECK(minimizing.read_costs("wrapper.cnf").format == SATCORE_COST_FORMAT_CNF);
    CHECK(minimizing.minimize() == Status::Optimal && minimizing.bounds().cost == 1);
}

static void enumerations() {
    Solver solver;
    solver.add_clause({1, 2, 3});
    CHECK(throws_mine([&] { solver.enumerate().for_each_cube([](Literals) { throw Mine(); }); }));
    CHECK(solver.enumerate().for_each_cube([](Literals) { return false; }) == Stop::Declared);
    Enumeration cubes = solver.enumerate();
    CHECK(cubes.count_models() == Stop::None && cubes.tally().models == "7");

    // An enumeration keeps its solver alive.
    cubes = solver.enumerate_over({1, 2}, {-3}, {CubeKind::Total});
    solver = Solver();
    while (cubes.next() == Next::Cube) CHECK(cubes.cube().size() == 2);
    CHECK(cubes.tally().cubes == 3);
}

static void an_exception_costs_no_cube() {
    for (int round = 0; round < 40; round++) {
        Solver solver;
        int lessons = 0;
        for (int queen = 0; queen < 36; queen++) {
            int row = queen / 6, column = queen % 6;
            if (!column) solver.add_clause({queen + 1, queen + 2, queen + 3, queen + 4, queen + 5, queen + 6});
            for (int other = 0; other < queen; other++)
                if (other / 6 == row || other % 6 == column || row - other / 6 == abs(column - other % 6))
                    solver.add_clause({-queen - 1, -other - 1});
        }
        solver.set_learn(100, [&](Literals) {
            if (lessons++ == round / 2) throw Mine();
        });
        Enumeration cubes = solver.enumerate({}, {CubeKind::Total});
        int seen = 0;
        auto go_on = [&] {
            if (round % 2) cubes.for_each_cube([&](Literals) { seen++; });
            while (cubes.next() == Next::Cube) seen++;
        };
        if (throws_mine(go_on)) go_on();
        CHECK(seen == 4);
    }
}

int main() {
    answers();
    callbacks();
    costs();
    files();
    enumerations();
    an_exception_costs_no_cube();
}
