// The C++ wrapper: a core, the cheapest model, all models, and an error.
#include <iostream>
#include <satcore.hpp>

int main() {
    satcore::Solver solver;
    solver.add_clause({1, 2});
    solver.add_clause({-1, 3});
    if (solver.solve({1, -3}) == satcore::Status::Unsat)
        std::cout << solver.core_assumptions().size() << " assumptions clash\n";

    solver.set_cost(2, 5);
    solver.set_cost(3, 4);
    if (solver.minimize() == satcore::Status::Optimal) std::cout << "cheapest: " << solver.bounds().cost << '\n';

    int models = 0;
    solver.enumerate({}, {satcore::CubeKind::Total}).for_each_cube([&](satcore::Literals) { models++; });
    std::cout << models << " models\n";

    try {
        solver.set_option("colour", "blue");
    } catch (const satcore::Error &error) {
        std::cout << error.what() << '\n';
    }
}

/* Output:
2 assumptions clash
cheapest: 4
4 models
there is no option 'colour'
*/
