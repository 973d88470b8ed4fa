// satcore.hpp: nodes, encoders and justification, and exceptions from each of their callbacks.
#include "check.hpp"

#include <set>

using namespace satcore;

static_assert(!std::is_convertible_v<Literal, Node> && !std::is_convertible_v<Node, Literal>);
static_assert(!std::is_convertible_v<std::vector<Literal>, Nodes>);
static_assert(!std::is_convertible_v<std::vector<Node>, Literals>);
static_assert(!std::is_invocable_v<std::negate<>, Node>);
static_assert(!std::is_copy_constructible_v<Encoder>);

static void gates_compute_their_functions() {
    Solver solver;
    Node a = solver.node_of(1), b = solver.node_of(2), c = solver.node_of(3);
    std::vector<Node> all = {a, b, c};
    for (int bits = 0; bits < 8; bits++) {
        bool x = bits & 1, y = bits & 2, z = bits & 4;
        CHECK(solver.solve({x ? 1 : -1, y ? 2 : -2, z ? 3 : -3}) == Status::Sat);
        auto is = [&](Node node, bool expected) { return solver.node_value(node) == expected; };
        CHECK(is(Node::True, true) && is(!Node::True, false) && is(!a, !x));
        CHECK(is(solver.and_of(a, b), x && y) && is(solver.or_of(a, b), x || y) && is(solver.xor_of(a, b), x != y));
        CHECK(is(solver.ite(a, b, c), x ? y : z));
        CHECK(is(solver.at_most(all, 1), x + y + z <= 1) && is(solver.at_least(all, 1), x + y + z >= 1));
        CHECK(is(solver.exactly({a, b, c}, 1), x + y + z == 1));
        CHECK(is(solver.linear({{3, a}, {-2, b}, {1, c}}, Relation::AtMost, 1), 3 * x - 2 * y + z <= 1));
    }
    CHECK(error_of([&] { solver.and_of(a, Node(1 << 20)); }) == SATCORE_ERROR_INVALID_ARGUMENT);
}

static void nodes_meet_literals() {
    Solver solver;
    Node a = solver.input(), b = solver.input(), both = solver.and_of(a, b);
    solver.set_encoding(Encoding::Compact);
    solver.encode_nodes({{both, Polarity::Negative}});
    solver.add_node_clause({a, b});
    solver.assert_node(!both);
    solver.bind(a, 5);
    solver.assume_node(b);
    CHECK(solver.solve({5}) == Status::Unsat && solver.node_failed(b) && !solver.node_failed(a));
    CHECK(solver.failed_nodes() == std::vector<Node>{b});
    solver.assume_node(b);
    solver.clear_node_assumptions();
    CHECK(solver.solve({5}) == Status::Sat && !solver.node_value(b));

    solver.set_allocator([]() -> Literal { throw Mine(); });
    CHECK(throws_mine([&] { solver.literal(b); }));
    solver.set_allocator([] { return 70; });
    CHECK(solver.literal(b) == 70 && solver.solve({-5, -70}) == Status::Unsat);
    solver.clear_allocator();
    CHECK(solver.literal(solver.input()) == 71);
}

// Whichever callback throws, the call can be repeated, and the other solver gets the whole function.
static void an_encoder_feeds_another_solver(int failing_call) {
    Solver gates, other;
    Node a = gates.input(), b = gates.input(), c = gates.input(), goal = gates.ite(a, gates.xor_of(b, c), b);
    int calls = 0;
    auto count_call = [&] {
        if (calls++ == failing_call) throw Mine();
    };
    auto add_clause = [&](Literals clause) { count_call(), other.add_clause(clause); };
    auto new_variable = [&] { return count_call(), other.new_variable(); };
    Encoder first = gates.encoder(Encoding::Mapped, add_clause, new_variable);
    Encoder encoder = std::move(first);
    CHECK(error_of([&] { first.encode(a); }) == SATCORE_ERROR_NULL_HANDLE);
    encoder.set_method(Encoding::Definitional);
    CHECK(!encoder.literal(a));
    for (Node input : {a, b, c}) encoder.bind(input, other.new_variable());

    CHECK(throws_mine([&] { encoder.encode_all({{goal, Polarity::Both}}); }));
    CHECK(gates.solve() == Status::Sat);
    gates = Solver();
    Literal output = encoder.encode(goal);
    CHECK(encoder.literal(!goal) == -output);
    for (int bits = 0; bits < 8; bits++) {
        bool x = bits & 1, y = bits & 2, z = bits & 4, value = x ? y != z : y;
        CHECK(other.solve({x ? 1 : -1, y ? 2 : -2, z ? 3 : -3, value ? -output : output}) == Status::Unsat);
    }
    encoder.assert_any({goal});
    CHECK(other.solve({-2, -3}) == Status::Unsat && other.solve() == Status::Sat);
}

static void an_encoder_is_released() {
    Solver solver;
    CHECK(error_of([&] { solver.encoder(Encoding::Compact, nullptr); }) == SATCORE_ERROR_INVALID_ARGUMENT);
    {
        Encoder encoder = solver.encoder(Encoding::Compact, [](Literals) {});
        CHECK(encoder.encode(solver.input()) == 1);
        CHECK(satcore_encoder_set_method(solver.raw(), 1, SATCORE_ENCODING_MAPPED) == SATCORE_OK);
    }
    CHECK(satcore_encoder_set_method(solver.raw(), 1, SATCORE_ENCODING_MAPPED) == SATCORE_ERROR_INVALID_ARGUMENT);
}

static void partial_models() {
    Solver solver;
    Group group = solver.new_group();
    solver.declare_gate(GateKind::Or, 3, {1, 2});
    solver.declare_gate(GateKind::Not, 4, {1}, group);
    solver.add_guarded_clause(5, {-2}, group);
    CHECK(solver.justify({3, 4, 5}) == Status::Unsat);
    solver.drop_group(group);
    CHECK(solver.justify({3, 4, 5}) == Status::Sat);
    CHECK(solver.justify({3}, Decide::Dfs) == Status::Sat);
    CHECK(solver.model_partial_value(1).has_value() != solver.model_partial_value(2).has_value());

    Solver graph;
    Node a = graph.input(), b = graph.input(), both = graph.and_of(a, b);
    graph.declare_nodes({both});
    graph.assume_node(!both);
    graph.assume_node(!b);
    CHECK(graph.justify() == Status::Sat && graph.partial_node_value(b) == false && !graph.partial_node_value(a));
}

static void frontier_callbacks() {
    Solver solver;
    solver.declare_gate(GateKind::Or, 4, {1, 2, 3});
    auto justify = [&](const FrontierCallbacks &callbacks) { return solver.justify({4}, Decide::Auto, callbacks); };

    auto fail = [](Literal) { throw Mine(); };
    CHECK(throws_mine([&] { justify({fail, nullptr, nullptr}); }));
    CHECK(throws_mine([&] { justify({nullptr, fail, nullptr}); }));
    CHECK(throws_mine([&] { justify({nullptr, nullptr, [](const FrontierContext &) -> Literal { throw Mine(); }}); }));
    auto mistaken = [](const FrontierContext &context) { return CHECK(!context.value(0)), 0; };
    CHECK(error_of([&] { justify({nullptr, nullptr, mistaken}); }) == SATCORE_ERROR_CALLBACK);
    auto satisfied = [](const FrontierContext &context) { return context.declare_satisfied(), 0; };
    CHECK(justify({nullptr, nullptr, satisfied}) == Status::Unknown && solver.stop() == Stop::Declared);

    std::set<Literal> open;
    FrontierCallbacks callbacks;
    callbacks.entered = [&](Literal gate) { CHECK(open.insert(gate).second); };
    callbacks.left = [&](Literal gate) { CHECK(open.erase(gate)); };
    callbacks.decide = [&](const FrontierContext &context) {
        CHECK(open == std::set<Literal>{4} && context.frontier().size() == 1 && context.frontier()[0] == 4);
        CHECK(context.value(-4) == false && context.level_of(4) == context.level());
        CHECK(!context.value(2) && !context.level_of(2) && context.fan_in(2).first == GateKind::Input);
        auto [kind, operands] = context.fan_in(4);
        CHECK(kind == GateKind::Nand && operands.size() == 3);
        return 2;
    };
    CHECK(justify(callbacks) == Status::Sat && open.empty());
    CHECK(solver.model_partial_literals() == std::vector<Literal>{2});

    Node a = solver.input(), b = solver.input(), either = solver.or_of(a, b);
    solver.assume_node(either);
    auto make_b_true = [&](const FrontierContext &context) {
        CHECK(!context.node(4) && context.frontier().size() == 1 && context.node(context.frontier()[0]) == either);
        Literals operands = context.fan_in(context.frontier()[0]).second;
        return -operands[context.node(operands[0]) == !b ? 0 : 1];
    };
    CHECK(solver.justify({}, Decide::Auto, {nullptr, nullptr, make_b_true}) == Status::Sat);
    CHECK(solver.partial_node_value(b) == true && !solver.partial_node_value(a));
}

int main() {
    gates_compute_their_functions();
    nodes_meet_literals();
    for (int failing_call = 0; failing_call < 10; failing_call++) an_encoder_feeds_another_solver(failing_call);
    an_encoder_is_released();
    partial_models();
    frontier_callbacks();
}
