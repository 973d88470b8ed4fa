// A C++17 wrapper of satcore.h. That header says what each call means, and class Solver has its order: clauses,
// solving, answers, limits and callbacks, options, groups and cores, gates and justification, nodes, encodings, costs,
// enumeration, formula files. Solver::raw gives the rest.
//
// A failed call throws satcore::Error. An exception from a callback stops the running call, and is thrown again
// when the call has returned.

#ifndef SATCORE_HPP
#define SATCORE_HPP

#include <cstdint>
#include <exception>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "satcore.h"

namespace satcore {

// As in DIMACS: a variable from 1, negative if negated.
using Literal = int32_t;

// A gate of one solver's graph, possibly negated. Neither a Node nor a Literal converts to the other by itself:
// Solver::literal and Solver::node_of relate them.
enum class Node : satcore_node { False = SATCORE_NODE_FALSE, True = SATCORE_NODE_TRUE };

inline Node operator!(Node node) { return Node(satcore_not(satcore_node(node))); }

enum class Status {
    Unknown = SATCORE_UNKNOWN,
    Sat = SATCORE_SAT,
    Unsat = SATCORE_UNSAT,
    Optimal = SATCORE_OPTIMAL,
};

// What each call may spend.
struct Limits {
    int64_t conflicts = SATCORE_NO_LIMIT;
    int64_t ticks = SATCORE_NO_LIMIT;
    double seconds = SATCORE_NO_LIMIT;
};

enum class Stop {
    None = SATCORE_STOP_NONE,
    ConflictLimit = SATCORE_STOP_CONFLICT_LIMIT,
    TickLimit = SATCORE_STOP_TICK_LIMIT,
    TimeLimit = SATCORE_STOP_TIME_LIMIT,
    Interrupted = SATCORE_STOP_INTERRUPTED,
    Terminated = SATCORE_STOP_TERMINATED,
    Declared = SATCORE_STOP_DECLARED,
};

enum class Group : uint64_t {};
enum class Soft : uint64_t {};

enum class GateKind {
    False = SATCORE_GATE_FALSE,
    True = SATCORE_GATE_TRUE,
    Input = SATCORE_GATE_INPUT,
    And = SATCORE_GATE_AND,
    Nand = SATCORE_GATE_NAND,
    Or = SATCORE_GATE_OR,
    Nor = SATCORE_GATE_NOR,
    Xor = SATCORE_GATE_XOR,
    Xnor = SATCORE_GATE_XNOR,
    Buf = SATCORE_GATE_BUF,
    Not = SATCORE_GATE_NOT,
    Ite = SATCORE_GATE_ITE,
};

enum class Decide {
    Auto = SATCORE_DECIDE_AUTO,
    Vsids = SATCORE_DECIDE_VSIDS,
    Frontier = SATCORE_DECIDE_FRONTIER,
    SimpleBacktrace = SATCORE_DECIDE_SIMPLE_BACKTRACE,
    MultipleBacktrace = SATCORE_DECIDE_MULTIPLE_BACKTRACE,
    Dfs = SATCORE_DECIDE_DFS,
    Caching = SATCORE_DECIDE_CACHING,
};

enum class Relation {
    AtMost = SATCORE_RELATION_AT_MOST,
    AtLeast = SATCORE_RELATION_AT_LEAST,
    Exactly = SATCORE_RELATION_EXACTLY,
};

enum class Encoding {
    Mapped = SATCORE_ENCODING_MAPPED,
    Compact = SATCORE_ENCODING_COMPACT,
    Structure = SATCORE_ENCODING_STRUCTURE,
    Definitional = SATCORE_ENCODING_DEFINITIONAL,
};

enum class Polarity {
    Both = SATCORE_POLARITY_BOTH,
    Positive = SATCORE_POLARITY_POSITIVE,
    Negative = SATCORE_POLARITY_NEGATIVE,
};

struct Bounds {
    int64_t cost = 0;
    int64_t lower_bound = 0;
};

enum class CubeKind {
    Disjoint = SATCORE_CUBES_DISJOINT,
    Total = SATCORE_CUBES_TOTAL,
    Prime = SATCORE_CUBES_PRIME,
    Overlapping = SATCORE_CUBES_OVERLAPPING,
};

struct EnumerationSettings {
    CubeKind kind = CubeKind::Disjoint;
    bool optimal = false;
    bool keep_blocking_clauses = false;
};

enum class Next { Stopped = SATCORE_NEXT_STOPPED, Cube = SATCORE_NEXT_CUBE, End = SATCORE_NEXT_END };

struct Tally {
    uint64_t cubes = 0;
    // The number of models, in decimal. It is unknown for prime and overlapping cubes.
    std::optional<std::string> models;
};

class Error : public std::runtime_error {
public:
    Error(int code, const char *message) : std::runtime_error(message), code_(code) {}

    // A SATCORE_ERROR_* value.
    int code() const noexcept { return code_; }

private:
    int code_;
};

namespace detail {

// A view that is valid during one call: of a braced list, a vector, an array, or a pointer and a count.
template <class Item> class View {
public:
    View() = default;
    View(const Item *data, size_t size) : data_(data), size_(size) {}
    View(std::initializer_list<Item> list) : View(std::data(list), list.size()) {}

    template <class Container, class = std::enable_if_t<std::is_convertible_v<
                                   decltype(std::data(std::declval<const Container &>())), const Item *>>>
    View(const Container &container) : View(std::data(container), std::size(container)) {}

    const Item *data() const { return data_; }
    size_t size() const { return size_; }
    bool empty() const { return size_ == 0; }
    const Item *begin() const { return data_; }
    const Item *end() const { return data_ + size_; }
    Item operator[](size_t index) const { return data_[index]; }

private:
    const Item *data_ = nullptr;
    size_t size_ = 0;
};

// Splits pairs into the two arrays that C takes.
template <class First, class Second, class Pairs>
std::pair<std::vector<First>, std::vector<Second>> unzip(const Pairs &pairs) {
    std::pair<std::vector<First>, std::vector<Second>> arrays;
    for (const auto &[first, second] : pairs) {
        arrays.first.push_back(First(first));
        arrays.second.push_back(Second(second));
    }
    return arrays;
}

inline std::optional<bool> truth(int value) {
    if (value != SATCORE_TRUE && value != SATCORE_FALSE) return std::nullopt;
    return value == SATCORE_TRUE;
}

}  // namespace detail

class Literals : public detail::View<Literal> {
public:
    using View::View;
};

class Nodes : public detail::View<Node> {
public:
    using View::View;

    const satcore_node *raw() const { return reinterpret_cast<const satcore_node *>(data()); }
};

// The running search, as the `decide` of Solver::justify sees it. It lasts, with the views that it gives, until that
// callback returns. A mistake, such as the literal 0, gives an empty answer here, and makes Solver::justify throw.
class FrontierContext {
public:
    explicit FrontierContext(satcore_context *context) : context_(context) {}

    std::optional<bool> value(Literal literal) const { return detail::truth(satcore_context_value(context_, literal)); }
    size_t level() const {
        size_t result = 0;
        satcore_context_level(context_, &result);
        return result;
    }
    std::optional<size_t> level_of(Literal literal) const {
        size_t result = 0;
        if (satcore_context_level_of(context_, literal, &result) != 1) return std::nullopt;
        return result;
    }
    Literals frontier() const {
        const Literal *gates = nullptr;
        size_t count = 0;
        satcore_context_frontier(context_, &gates, &count);
        return Literals(gates, count);
    }
    std::pair<GateKind, Literals> fan_in(Literal literal) const {
        const Literal *operands = nullptr;
        size_t count = 0;
        int kind = satcore_context_fan_in(context_, literal, &operands, &count);
        return {kind < 0 ? GateKind::Input : GateKind(kind), Literals(operands, count)};
    }
    // The node that a literal stands for. A node without a literal of the user's is lent one for this call.
    std::optional<Node> node(Literal literal) const {
        satcore_node result = SATCORE_NODE_FALSE;
        if (satcore_context_node(context_, literal, &result) != 1) return std::nullopt;
        return Node(result);
    }

    // Ends the call with Status::Unknown and Stop::Declared, whatever the callback returns.
    void declare_satisfied() const { satcore_context_declare_satisfied(context_); }

private:
    satcore_context *context_;
};

// Any of these may be empty.
struct FrontierCallbacks {
    std::function<void(Literal)> entered;
    std::function<void(Literal)> left;
    // Returns an unassigned literal to make true, or 0 to leave the decision to the solver.
    std::function<Literal(const FrontierContext &)> decide;
};

// The statistics of a running search. They last until the terminate callback returns.
class Statistics {
public:
    Statistics(const uint64_t *values, size_t count) : values_(values), count_(count) {}

    uint64_t operator[](std::string_view name) const {
        for (size_t index = 0; index < count_; index++)
            if (name == satcore_statistic_name(index)) return values_[index];
        throw Error(SATCORE_ERROR_INVALID_ARGUMENT, ("there is no statistic '" + std::string(name) + "'").c_str());
    }

private:
    const uint64_t *values_;
    size_t count_;
};

namespace detail {

// The handle and the callbacks of a Solver. They are on the heap, so that moving the Solver keeps their address.
struct State {
    satcore_solver *handle = nullptr;
    std::function<bool(const Statistics &)> terminate;
    std::function<void(Literals)> learn;
    std::function<Literal()> allocate;
    std::exception_ptr thrown;

    State() = default;
    State(const State &) = delete;
    State &operator=(const State &) = delete;
    ~State() { satcore_release(handle); }

    // Runs the user's code in a callback. An exception must not pass through the library, so it is kept for `check`.
    // Returns whether the call may go on.
    template <class Work> bool run_catching(Work &&work) noexcept {
        if (thrown) return false;
        try {
            work();
            return true;
        } catch (...) {
            thrown = std::current_exception();
            // Not every callback has a result that could stop the search.
            satcore_interrupt(handle);
            return false;
        }
    }

    // Like `run_catching`, for a callback that returns a literal. After an exception the result is 0.
    template <class Work> Literal literal_from(Work &&work) noexcept {
        Literal result = 0;
        run_catching([&] { result = work(); });
        return result;
    }

    // Throws what a callback has thrown, or else the error that `result` stands for.
    int check(int result) {
        if (thrown) {
            // The call may have ended before it noticed the interrupt, which must not stop the next call.
            satcore_clear_interrupt(handle);
            std::rethrow_exception(std::exchange(thrown, nullptr));
        }
        if (result < 0) throw Error(result, satcore_last_error(handle));
        return result;
    }
};

// The data of a callback that takes part in one call.
template <class Function> struct Visitor {
    State &state;
    Function &function;
};

template <class Pointer> auto &alive(const Pointer &owned) {
    if (!owned) throw Error(SATCORE_ERROR_NULL_HANDLE, "the object was moved from");
    return *owned;
}

}  // namespace detail

class Encoder;
class Enumeration;

class Solver {
public:
    // Reads options from the SATCORE_* environment variables.
    Solver() : Solver(std::make_shared<detail::State>()) {
        state_->handle = satcore_new();
        if (!raw()) throw Error(SATCORE_ERROR_OUT_OF_MEMORY, "out of memory");
        if (satcore_is_stuck(raw())) check(satcore_last_error_code(raw()));
    }
    Solver(Solver &&) noexcept = default;
    Solver &operator=(Solver &&) noexcept = default;

    // An independent copy, without callbacks. Groups, nodes and soft clauses keep their numbers in it.
    Solver clone() const {
        Solver copy(std::make_shared<detail::State>());
        copy.state_->handle = satcore_try_clone(raw());
        if (!copy.raw()) check(satcore_last_error_code(raw()));
        return copy;
    }

    // The handle, for the functions of satcore.h that are not wrapped. This object still owns it.
    satcore_solver *raw() const noexcept { return state_ ? state_->handle : nullptr; }

    // Takes the result of a call on `raw()`, and throws its error or what a callback threw during it.
    int check(int result) const { return state().check(result); }

    // Clauses

    Literal new_variable() { return check(satcore_new_variable(raw())); }
    Literal max_variable() const { return check(satcore_max_variable(raw())); }
    void add_clause(Literals clause) { check(satcore_add_clause(raw(), clause.data(), clause.size())); }
    void add_temporary_clause(Literals clause) {
        check(satcore_add_temporary_clause(raw(), clause.data(), clause.size()));
    }

    // Solving

    Status solve(Literals assumptions = {}) {
        return Status(check(satcore_solve(raw(), assumptions.data(), assumptions.size())));
    }
    void set_phase(Literal literal) { check(satcore_set_phase(raw(), literal)); }
    Stop simplify() { return Stop(check(satcore_simplify(raw()))); }

    // Answers

    bool model_value(Literal literal) const { return check(satcore_model_value(raw(), literal)) == SATCORE_TRUE; }
    std::vector<Literal> model_literals() const { return copy_of<Literal>(satcore_model_literals); }
    void block_model() { check(satcore_block_model(raw())); }
    void block_model_over(Literals variables) {
        check(satcore_block_model_over(raw(), variables.data(), variables.size()));
    }
    std::vector<Literal> core_assumptions() const { return copy_of<Literal>(satcore_core_assumptions); }
    bool core_contains(Literal literal) const { return check(satcore_core_contains(raw(), literal)); }
    std::optional<bool> fixed(Literal literal) const { return detail::truth(check(satcore_fixed(raw(), literal))); }

    // Limits and callbacks

    void set_limits(const Limits &limits) {
        check(satcore_set_limits(raw(), limits.conflicts, limits.ticks, limits.seconds));
    }
    Limits limits() const {
        Limits result;
        check(satcore_limits(raw(), &result.conflicts, &result.ticks, &result.seconds));
        return result;
    }

    // These two are safe from any thread, callback or signal handler.
    void interrupt() const noexcept { satcore_interrupt(raw()); }
    void clear_interrupt() const noexcept { satcore_clear_interrupt(raw()); }

    Stop stop() const { return Stop(check(satcore_stop(raw()))); }

    // An empty function removes a callback. The setters make the C call before they replace the function, since
    // that call fails if the old function is running.

    // `terminate` returns true to stop the search.
    void set_terminate(std::function<bool(const Statistics &)> terminate) {
        satcore_terminate_callback relay = [](void *data, const uint64_t *values, size_t count) noexcept -> int {
            auto &target = *static_cast<detail::State *>(data);
            bool stopping = true;
            target.run_catching([&] { stopping = target.terminate(Statistics(values, count)); });
            return stopping;
        };
        check(satcore_set_terminate(raw(), state_.get(), terminate ? relay : nullptr));
        state_->terminate.swap(terminate);
    }
    void clear_terminate() { set_terminate(nullptr); }

    void set_learn(size_t max_length, std::function<void(Literals)> learn) {
        satcore_learn_callback relay = [](void *data, Literal *clause) noexcept {
            auto &target = *static_cast<detail::State *>(data);
            size_t count = 0;
            while (clause[count]) count++;
            target.run_catching([&] { target.learn(Literals(clause, count)); });
        };
        check(satcore_set_learn(raw(), state_.get(), max_length, learn ? relay : nullptr));
        state_->learn.swap(learn);
    }
    void clear_learn() { set_learn(0, nullptr); }

    // Options and statistics

    void set_option(const std::string &name, const std::string &value) {
        check(satcore_set_option(raw(), name.c_str(), value.c_str()));
    }
    // This is a template because a plain 0 would otherwise also convert to a null string.
    template <class Number, class = std::enable_if_t<std::is_integral_v<Number>>>
    void set_option(const std::string &name, Number value) {
        set_option(name, std::to_string(value));
    }
    uint64_t option(const std::string &name) const {
        uint64_t value = 0;
        check(satcore_option(raw(), name.c_str(), &value));
        return value;
    }
    uint64_t statistic(const std::string &name) const {
        uint64_t value = 0;
        check(satcore_statistic(raw(), name.c_str(), &value));
        return value;
    }

    // Groups and cores

    Group new_group() {
        uint64_t group = 0;
        check(satcore_new_group(raw(), &group));
        return Group(group);
    }
    void add_group_clause(Group group, Literals clause) {
        check(satcore_add_group_clause(raw(), uint64_t(group), clause.data(), clause.size()));
    }
    void enable_group(Group group, bool enabled) { check(satcore_enable_group(raw(), uint64_t(group), enabled)); }
    void drop_group(Group group) { check(satcore_drop_group(raw(), uint64_t(group))); }
    std::vector<Group> core_groups() const { return copy_of<Group>(satcore_core_groups); }
    void track_clauses(bool on) { check(satcore_track_clauses(raw(), on)); }
    std::vector<uint64_t> core_clauses() const { return copy_of<uint64_t>(satcore_core_clauses); }
    bool core_uses_temporary_clauses() const { return check(satcore_core_uses_temporary_clauses(raw())); }
    bool core_is_empty() const { return check(satcore_core_is_empty(raw())); }
    Status minimal_core(Literals assumptions = {}) {
        return Status(check(satcore_minimal_core(raw(), assumptions.data(), assumptions.size())));
    }
    bool core_is_minimal() const { return check(satcore_core_is_minimal(raw())); }

    // Gates and justification. Without a group, a gate or a clause is permanent.

    void declare_gate(GateKind kind, Literal output, Literals inputs, Group group = Group(SATCORE_NO_GROUP)) {
        check(satcore_declare_gate(raw(), int(kind), output, inputs.data(), inputs.size(), uint64_t(group)));
    }
    void add_guarded_clause(Literal guard, Literals clause, Group group = Group(SATCORE_NO_GROUP)) {
        check(satcore_add_guarded_clause(raw(), guard, clause.data(), clause.size(), uint64_t(group)));
    }
    Status justify(Literals assumptions = {}, Decide heuristic = Decide::Auto) {
        return Status(check(satcore_justify(raw(), assumptions.data(), assumptions.size(), int(heuristic), nullptr)));
    }
    Status justify(Literals assumptions, Decide heuristic, const FrontierCallbacks &callbacks);
    std::optional<bool> model_partial_value(Literal literal) const {
        return detail::truth(check(satcore_model_partial_value(raw(), literal)));
    }
    std::vector<Literal> model_partial_literals() const { return copy_of<Literal>(satcore_model_partial_literals); }

    // The graph of nodes

    Node input() { return Node(check(satcore_input(raw()))); }
    Node and_of(Node a, Node b) { return Node(check(satcore_and(raw(), satcore_node(a), satcore_node(b)))); }
    Node or_of(Node a, Node b) { return Node(check(satcore_or(raw(), satcore_node(a), satcore_node(b)))); }
    Node xor_of(Node a, Node b) { return Node(check(satcore_xor(raw(), satcore_node(a), satcore_node(b)))); }
    Node ite(Node condition, Node then, Node otherwise) {
        return Node(check(satcore_ite(raw(), satcore_node(condition), satcore_node(then), satcore_node(otherwise))));
    }
    Node at_most(Nodes nodes, size_t bound) {
        return Node(check(satcore_at_most(raw(), nodes.raw(), nodes.size(), bound)));
    }
    Node at_least(Nodes nodes, size_t bound) {
        return Node(check(satcore_at_least(raw(), nodes.raw(), nodes.size(), bound)));
    }
    Node exactly(Nodes nodes, size_t bound) {
        return Node(check(satcore_exactly(raw(), nodes.raw(), nodes.size(), bound)));
    }
    Node linear(const std::vector<std::pair<int64_t, Node>> &terms, Relation relation, int64_t bound) {
        auto [weights, nodes] = detail::unzip<int64_t, satcore_node>(terms);
        return Node(check(satcore_linear(raw(), weights.data(), nodes.data(), terms.size(), int(relation), bound)));
    }

    // Solving with nodes

    void assert_node(Node node) { check(satcore_assert_node(raw(), satcore_node(node))); }
    void add_node_clause(Nodes nodes) { check(satcore_add_node_clause(raw(), nodes.raw(), nodes.size())); }
    void assume_node(Node node) { check(satcore_assume_node(raw(), satcore_node(node))); }
    void clear_node_assumptions() { check(satcore_clear_node_assumptions(raw())); }
    bool node_value(Node node) const { return check(satcore_node_value(raw(), satcore_node(node))) == SATCORE_TRUE; }
    bool node_failed(Node node) const { return check(satcore_node_failed(raw(), satcore_node(node))); }
    std::vector<Node> failed_nodes() const { return copy_of<Node>(satcore_failed_nodes); }
    void declare_nodes(Nodes nodes) { check(satcore_declare_nodes(raw(), nodes.raw(), nodes.size())); }
    std::optional<bool> partial_node_value(Node node) const {
        return detail::truth(check(satcore_partial_node_value(raw(), satcore_node(node))));
    }
    void bind(Node node, Literal literal) { check(satcore_bind(raw(), satcore_node(node), literal)); }
    Node node_of(Literal literal) { return Node(check(satcore_node_of(raw(), literal))); }
    Literal literal(Node node) {
        Literal result = 0;
        check(satcore_literal(raw(), satcore_node(node), &result));
        return result;
    }
    void set_allocator(std::function<Literal()> allocate) {
        satcore_variable_callback relay = [](void *data) noexcept {
            auto &target = *static_cast<detail::State *>(data);
            return target.literal_from(target.allocate);
        };
        check(satcore_set_allocator(raw(), state_.get(), allocate ? relay : nullptr));
        state_->allocate.swap(allocate);
    }
    void clear_allocator() { set_allocator(nullptr); }

    // Encodings

    void set_encoding(Encoding method) { check(satcore_set_encoding(raw(), int(method))); }
    void encode_nodes(const std::vector<std::pair<Node, Polarity>> &roots) {
        auto [nodes, polarities] = detail::unzip<satcore_node, int>(roots);
        check(satcore_encode_nodes(raw(), nodes.data(), polarities.data(), roots.size()));
    }

    // Makes an encoder that passes clauses to `add_clause`. Without `new_variable` it numbers variables itself.
    Encoder encoder(Encoding method, std::function<void(Literals)> add_clause,
                    std::function<Literal()> new_variable = nullptr);

    // Costs. Objective 0 is the most important.

    void set_cost(Literal literal, int64_t cost, size_t objective = 0) {
        check(satcore_set_cost(raw(), objective, literal, cost));
    }
    Soft add_soft_clause(Literals clause, uint64_t weight, size_t objective = 0) {
        uint64_t soft = 0;
        check(satcore_add_soft_clause(raw(), objective, clause.data(), clause.size(), weight, &soft));
        return Soft(soft);
    }
    void set_soft_weight(Soft soft, uint64_t weight) { check(satcore_set_soft_weight(raw(), uint64_t(soft), weight)); }
    void add_linear_constraint(const std::vector<std::pair<int64_t, Literal>> &terms, Relation relation,
                               int64_t bound) {
        auto [weights, items] = detail::unzip<int64_t, Literal>(terms);
        check(satcore_add_linear_constraint(raw(), weights.data(), items.data(), terms.size(), int(relation), bound));
    }
    Node cost_at_most(int64_t bound, size_t objective = 0) {
        return Node(check(satcore_cost_at_most(raw(), objective, bound)));
    }

    // Assumes in the next solve or enumeration that the objective costs no more than `bound`.
    void assume_cost_at_most(int64_t bound, size_t objective = 0) { assume_node(cost_at_most(bound, objective)); }
    Status minimize(Literals assumptions = {}) {
        return Status(check(satcore_minimize(raw(), assumptions.data(), assumptions.size())));
    }

    // Calls `improved(const satcore_improvement &)` for each better model.
    template <class Improved> Status minimize(Literals assumptions, Improved improved) {
        detail::Visitor<Improved> visitor{state(), improved};
        auto relay = [](void *data, const satcore_improvement *improvement) noexcept {
            auto &target = *static_cast<detail::Visitor<Improved> *>(data);
            target.state.run_catching([&] { target.function(*improvement); });
        };
        return Status(check(satcore_minimize_with(raw(), assumptions.data(), assumptions.size(), &visitor, relay)));
    }
    Bounds bounds(size_t objective = 0) const {
        Bounds result;
        check(satcore_bounds(raw(), objective, &result.cost, &result.lower_bound));
        return result;
    }

    // Enumeration

    // Opens an enumeration over all variables seen.
    Enumeration enumerate(Literals assumptions = {}, const EnumerationSettings &settings = {});
    // Opens an enumeration that is projected on `variables`.
    Enumeration enumerate_over(Literals variables, Literals assumptions = {},
                               const EnumerationSettings &settings = {});

    // Formula files. The result lasts until the same method is called again, or the solver is destroyed.

    const satcore_cnf_file &read_cnf(const std::string &path) { return read_with(satcore_read_cnf, path); }
    const satcore_projection &read_projected(const std::string &path) {
        return read_with(satcore_read_projected, path);
    }
    const satcore_cost_file &read_costs(const std::string &path) { return read_with(satcore_read_costs, path); }

private:
    explicit Solver(std::shared_ptr<detail::State> state) : state_(std::move(state)) {}

    detail::State &state() const { return detail::alive(state_); }

    template <class Item, class Raw>
    std::vector<Item> copy_of(int (*lend)(satcore_solver *, const Raw **, size_t *)) const {
        const Raw *items = nullptr;
        size_t count = 0;
        check(lend(raw(), &items, &count));
        std::vector<Item> copy(count);
        for (size_t index = 0; index < count; index++) copy[index] = Item(items[index]);
        return copy;
    }

    template <class File> const File &read_with(int (*reader)(satcore_solver *, const char *, const File **),
                                                const std::string &path) {
        const File *file = nullptr;
        check(reader(raw(), path.c_str(), &file));
        return *file;
    }

    Enumeration start_enumeration(const Literal *variables, size_t count, Literals assumptions,
                                  const EnumerationSettings &settings);

    std::shared_ptr<detail::State> state_;
};

inline Status Solver::justify(Literals assumptions, Decide heuristic, const FrontierCallbacks &callbacks) {
    using Visitor = detail::Visitor<const FrontierCallbacks>;
    Visitor visitor{state(), callbacks};
    satcore_frontier_callbacks table{};
    table.size = sizeof table;
    table.data = &visitor;
    if (callbacks.entered)
        table.entered = [](void *data, Literal gate) noexcept {
            auto &target = *static_cast<Visitor *>(data);
            target.state.run_catching([&] { target.function.entered(gate); });
        };
    if (callbacks.left)
        table.left = [](void *data, Literal gate) noexcept {
            auto &target = *static_cast<Visitor *>(data);
            target.state.run_catching([&] { target.function.left(gate); });
        };
    if (callbacks.decide)
        table.decide = [](void *data, satcore_context *context) noexcept {
            auto &target = *static_cast<Visitor *>(data);
            return target.state.literal_from([&] { return target.function.decide(FrontierContext(context)); });
        };
    int result = check(satcore_justify(raw(), assumptions.data(), assumptions.size(), int(heuristic), &table));
    // SATCORE_DECLARED is the number of Status::Optimal, which would claim a model.
    return result == SATCORE_DECLARED ? Status::Unknown : Status(result);
}

// Turns a solver's nodes into clauses for someone else, from Solver::encoder. It shares ownership of its solver.
class Encoder {
public:
    void set_method(Encoding method) { call(satcore_encoder_set_method, int(method)); }
    Literal encode(Node node, Polarity polarity = Polarity::Both) {
        Literal result = 0;
        call(satcore_encoder_encode, satcore_node(node), int(polarity), &result);
        return result;
    }
    void encode_all(const std::vector<std::pair<Node, Polarity>> &roots) {
        auto [nodes, polarities] = detail::unzip<satcore_node, int>(roots);
        call(satcore_encoder_encode_all, nodes.data(), polarities.data(), roots.size());
    }
    void assert_any(Nodes nodes) { call(satcore_encoder_assert_any, nodes.raw(), nodes.size()); }
    void bind(Node node, Literal literal) { call(satcore_encoder_bind, satcore_node(node), literal); }
    std::optional<Literal> literal(Node node) const {
        Literal result = 0;
        call(satcore_encoder_literal, satcore_node(node), &result);
        if (!result) return std::nullopt;
        return result;
    }

private:
    friend class Solver;

    // On the heap, so that moving the Encoder keeps the address of the callbacks.
    struct Sink {
        std::shared_ptr<detail::State> state;
        std::function<void(Literals)> add_clause;
        std::function<Literal()> new_variable;
        int number = 0;

        ~Sink() {
            if (number) satcore_encoder_release(state->handle, number);
        }
    };

    Encoder() : sink_(std::make_unique<Sink>()) {}

    template <class Function, class... Arguments> void call(Function function, Arguments... arguments) const {
        Sink &sink = detail::alive(sink_);
        sink.state->check(function(sink.state->handle, sink.number, arguments...));
    }

    std::unique_ptr<Sink> sink_;
};

inline Encoder Solver::encoder(Encoding method, std::function<void(Literals)> add_clause,
                               std::function<Literal()> new_variable) {
    satcore_clause_callback relay_clause = [](void *data, const Literal *clause, size_t count) noexcept -> int {
        auto &target = *static_cast<Encoder::Sink *>(data);
        return !target.state->run_catching([&] { target.add_clause(Literals(clause, count)); });
    };
    satcore_variable_callback relay_variable = [](void *data) noexcept {
        auto &target = *static_cast<Encoder::Sink *>(data);
        return target.state->literal_from(target.new_variable);
    };
    Encoder result;
    Encoder::Sink &sink = *result.sink_;
    sink.state = state_;
    sink.add_clause = std::move(add_clause);
    sink.new_variable = std::move(new_variable);
    sink.number = check(satcore_encoder_new(raw(), int(method), &sink, sink.new_variable ? relay_variable : nullptr,
                                            sink.add_clause ? relay_clause : nullptr));
    return result;
}

// An open enumeration, from Solver::enumerate. It shares ownership of its solver, and closes when it is destroyed.
class Enumeration {
public:
    Enumeration(Enumeration &&) noexcept = default;
    Enumeration &operator=(Enumeration other) noexcept {
        std::swap(state_, other.state_);
        std::swap(number_, other.number_);
        std::swap(cube_, other.cube_);
        std::swap(has_unseen_cube_, other.has_unseen_cube_);
        return *this;
    }
    ~Enumeration() {
        if (state_) satcore_close_enumeration(state_->handle, number_);
    }

    Next next() {
        if (std::exchange(has_unseen_cube_, false)) return Next::Cube;
        const Literal *literals = nullptr;
        size_t count = 0;
        int result = satcore_next_cube(state().handle, number_, &literals, &count);
        cube_.assign(literals, literals + count);
        has_unseen_cube_ = state().thrown && Next(result) == Next::Cube;
        return Next(state().check(result));
    }

    // The cube that `next` has found.
    const std::vector<Literal> &cube() const { return cube_; }

    // Calls `visit(Literals)` for each remaining cube. It may return nothing, or false to stop.
    template <class Visit> Stop for_each_cube(Visit visit) {
        auto wants_more = [&](Literals cube) -> bool {
            if constexpr (std::is_void_v<std::invoke_result_t<Visit &, Literals>>)
                return visit(cube), true;
            else
                return visit(cube);
        };
        if (std::exchange(has_unseen_cube_, false) && !wants_more(cube_)) return Stop::Declared;
        auto take = [&](const Literal *cube, size_t count) noexcept {
            std::exception_ptr earlier = std::exchange(state_->thrown, nullptr);
            bool more = false;
            state_->run_catching([&] {
                if (earlier)
                    cube_.assign(cube, cube + count), has_unseen_cube_ = true;
                else
                    more = wants_more(Literals(cube, count));
            });
            if (earlier) state_->thrown = earlier;
            return more;
        };
        auto relay = [](void *data, const Literal *cube, size_t count) noexcept -> int {
            return !(*static_cast<decltype(take) *>(data))(cube, count);
        };
        return Stop(state().check(satcore_for_each_cube(state().handle, number_, &take, relay)));
    }

    Stop count_models() { return Stop(state().check(satcore_count_models(state().handle, number_))); }

    Tally tally() const {
        Tally result;
        const char *models = nullptr;
        state().check(satcore_tally(state().handle, number_, &result.cubes, &models));
        if (models) result.models = models;
        return result;
    }

private:
    friend class Solver;

    Enumeration(std::shared_ptr<detail::State> state, uint64_t number) : state_(std::move(state)), number_(number) {}

    detail::State &state() const { return detail::alive(state_); }

    std::shared_ptr<detail::State> state_;
    uint64_t number_;
    std::vector<Literal> cube_;
    // Another callback threw in the call that found `cube_`, so the next call delivers that cube first.
    bool has_unseen_cube_ = false;
};

inline Enumeration Solver::enumerate(Literals assumptions, const EnumerationSettings &settings) {
    return start_enumeration(nullptr, size_t(SATCORE_ALL_VARIABLES), assumptions, settings);
}

inline Enumeration Solver::enumerate_over(Literals variables, Literals assumptions,
                                          const EnumerationSettings &settings) {
    return start_enumeration(variables.data(), variables.size(), assumptions, settings);
}

inline Enumeration Solver::start_enumeration(const Literal *variables, size_t count, Literals assumptions,
                                             const EnumerationSettings &settings) {
    satcore_enumeration_settings table{};
    table.size = sizeof table;
    table.kind = int(settings.kind);
    table.optimal = settings.optimal;
    table.keep_blocking_clauses = settings.keep_blocking_clauses;
    uint64_t number = 0;
    check(satcore_start_enumeration(raw(), variables, count, assumptions.data(), assumptions.size(),
                                    &table, &number));
    return Enumeration(state_, number);
}

}  // namespace satcore

#endif
