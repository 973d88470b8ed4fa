// A C++17 wrapper of satcore.h. That header says what each call means, and class Solver has its order: clauses,
// solving, answers, limits and callbacks, options, groups and cores, costs, enumeration. Solver::raw gives the rest.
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

struct Bounds {
    int64_t cost = 0;
    int64_t lower_bound = 0;
};

enum class CubeKind {
    Disjoint = SATCORE_CUBES_DISJOINT,
    Total = SATCORE_CUBES_TOTAL,
    Prime = SATCORE_CUBES_PRIME,
};

struct EnumerationSettings {
    CubeKind kind = CubeKind::Disjoint;
    bool optimal = false;
    bool keep_blocking_clauses = false;
};

enum class Next { Stopped = SATCORE_NEXT_STOPPED, Cube = SATCORE_NEXT_CUBE, End = SATCORE_NEXT_END };

struct Tally {
    uint64_t cubes = 0;
    // The number of models, in decimal. It is unknown for prime cubes, which overlap.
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

// A view of literals that is valid during one call: a braced list, a vector, an array, or a pointer and a count.
class Literals {
public:
    Literals() = default;
    Literals(const Literal *data, size_t size) : data_(data), size_(size) {}
    Literals(std::initializer_list<Literal> list) : Literals(std::data(list), list.size()) {}

    template <class Container, class = std::enable_if_t<std::is_convertible_v<
                                   decltype(std::data(std::declval<const Container &>())), const Literal *>>>
    Literals(const Container &container) : Literals(std::data(container), std::size(container)) {}

    const Literal *data() const { return data_; }
    size_t size() const { return size_; }
    bool empty() const { return size_ == 0; }
    const Literal *begin() const { return data_; }
    const Literal *end() const { return data_ + size_; }
    Literal operator[](size_t index) const { return data_[index]; }

private:
    const Literal *data_ = nullptr;
    size_t size_ = 0;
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

inline State &alive(const std::shared_ptr<State> &state) {
    if (!state) throw Error(SATCORE_ERROR_NULL_HANDLE, "the object was moved from");
    return *state;
}

}  // namespace detail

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

    // An independent copy, without callbacks. Groups and soft clauses keep their numbers in it.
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
    std::vector<Literal> model_literals() const { return copy_of(satcore_model_literals); }
    void block_model() { check(satcore_block_model(raw())); }
    void block_model_over(Literals variables) {
        check(satcore_block_model_over(raw(), variables.data(), variables.size()));
    }
    std::vector<Literal> core_assumptions() const { return copy_of(satcore_core_assumptions); }
    bool core_contains(Literal literal) const { return check(satcore_core_contains(raw(), literal)); }
    std::optional<bool> fixed(Literal literal) const {
        int value = check(satcore_fixed(raw(), literal));
        if (value == SATCORE_UNASSIGNED) return std::nullopt;
        return value == SATCORE_TRUE;
    }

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
    std::vector<Group> core_groups() const {
        std::vector<Group> groups;
        for (uint64_t group : copy_of(satcore_core_groups)) groups.push_back(Group(group));
        return groups;
    }
    bool core_uses_temporary_clauses() const { return check(satcore_core_uses_temporary_clauses(raw())); }
    bool core_is_empty() const { return check(satcore_core_is_empty(raw())); }
    Status minimal_core(Literals assumptions = {}) {
        return Status(check(satcore_minimal_core(raw(), assumptions.data(), assumptions.size())));
    }
    bool core_is_minimal() const { return check(satcore_core_is_minimal(raw())); }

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

    // Assumes in the next solve or enumeration that the objective costs no more than `bound`.
    void assume_cost_at_most(int64_t bound, size_t objective = 0) {
        check(satcore_assume_node(raw(), check(satcore_cost_at_most(raw(), objective, bound))));
    }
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

private:
    explicit Solver(std::shared_ptr<detail::State> state) : state_(std::move(state)) {}

    detail::State &state() const { return detail::alive(state_); }

    template <class Item> std::vector<Item> copy_of(int (*lend)(satcore_solver *, const Item **, size_t *)) const {
        const Item *items = nullptr;
        size_t count = 0;
        check(lend(raw(), &items, &count));
        return std::vector<Item>(items, items + count);
    }

    Enumeration start_enumeration(const Literal *variables, size_t count, Literals assumptions,
                                  const EnumerationSettings &settings);

    std::shared_ptr<detail::State> state_;
};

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
