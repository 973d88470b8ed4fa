// MiniSat's Solver on top of satcore, header-only, for C++11. docs/library/compatibility.md says what differs.

#ifndef SATCORE_COMPAT_MINISAT_SOLVER_H
#define SATCORE_COMPAT_MINISAT_SOLVER_H

#include <inttypes.h>
#include <math.h>
#include <string.h>
// MiniSat brings this in through zlib, and clients rely on it.
#if defined(__unix__) || defined(__APPLE__)
#include <unistd.h>
#endif

#include <algorithm>
#include <atomic>
#include <initializer_list>
#include <map>
#include <stdexcept>
#include <string>

#include "../../../satcore.h"
#include "SolverTypes.h"
#include "../namespace.h"

SATCORE_BEGIN_MINISAT

class Solver {
public:
    Solver() : handle_(satcore_new(), satcore_release) {
        if (!handle_) throw OutOfMemoryException();
        check(satcore_set_terminate(raw(), this, must_stop));
        // Clients count on free variables tending to be false.
        if (!getenv("SATCORE_PHASE")) check(satcore_set_option(raw(), "phase", "0"));
    }
    Solver(const Solver &) = delete;
    Solver &operator=(const Solver &) = delete;
    virtual ~Solver() {}

    // Variables

    Var newVar(lbool polarity = l_Undef, bool /* decision */ = true) {
        if (free_.empty()) {
            variables_.emplace_back();
            free_.push_back(nVars() - 1);
        }
        Var variable = free_.back();
        variables_[variable] = Variable();
        variables_[variable].number = check(satcore_new_variable(raw()));
        free_.pop_back();
        setPolarity(variable, polarity);
        return variable;
    }
    // In the 2.2.0 release this polarity is only the first to be tried.
    Var newVar(bool negated, bool decision = true) {
        Var variable = newVar(l_Undef, decision);
        if (!negated) check(satcore_set_phase(raw(), number_of(mkLit(variable))));
        return variable;
    }

    // Makes the literal true, and lets `newVar` hand its variable out again.
    void releaseVar(Lit literal) {
        if (value(literal) == l_False || variables_[var(literal)].released) return;
        addClause(literal);
        variables_[var(literal)].released = true;
        released_.push_back(var(literal));
        polarities_.erase(var(literal));
    }

    // The polarity is a sign: l_True asks for the variable to be false.
    void setPolarity(Var variable, lbool negated) {
        if (negated == l_Undef) polarities_.erase(variable);
        else polarities_[variable] = negated == l_True;
    }
    void setPolarity(Var variable, bool negated) { setPolarity(variable, lbool(negated)); }
    // This has no effect: satcore's models always give every variable a value.
    void setDecisionVar(Var, bool) {}

    // Clauses

    bool addClause(const vec<Lit> &clause) { return add(clause); }
    bool addClause_(vec<Lit> &clause) { return add(clause); }
    bool addEmptyClause() { return add(List{}); }
    bool addClause(Lit first) { return add(List{first}); }
    bool addClause(Lit first, Lit second) { return add(List{first, second}); }
    bool addClause(Lit first, Lit second, Lit third) { return add(List{first, second, third}); }
    bool addClause(Lit first, Lit second, Lit third, Lit fourth) { return add(List{first, second, third, fourth}); }

    // Solving

    bool simplify() {
        prune();
        return okay();
    }
    bool solve() { return solve_fully(List{}); }
    bool solve(Lit first) { return solve_fully(List{first}); }
    bool solve(Lit first, Lit second) { return solve_fully(List{first, second}); }
    bool solve(Lit first, Lit second, Lit third) { return solve_fully(List{first, second, third}); }
    bool solve(const vec<Lit> &assumptions) { return solve_fully(assumptions); }
    lbool solveLimited(const vec<Lit> &assumptions) { return search(assumptions); }
    bool okay() const { return okay_; }

    // Finds what else the assumptions imply by propagation. Returns false on a conflict.
    bool implies(const vec<Lit> &assumptions, vec<Lit> &implied) {
        const int32_t *found = nullptr;
        size_t count = 0;
        translate(assumptions);
        if (check(satcore_propagate(raw(), numbers_.data(), numbers_.size(), &found, &count)) == SATCORE_UNSAT)
            return false;
        std::vector<int32_t> holding(found, found + count);
        std::sort(holding.begin(), holding.end());
        std::sort(numbers_.begin(), numbers_.end());
        implied.clear();
        for (int code = 0; code < 2 * nVars(); code++) {
            int32_t number = number_of(toLit(code));
            if (std::binary_search(holding.begin(), holding.end(), number) &&
                !std::binary_search(numbers_.begin(), numbers_.end(), number))
                implied.push(toLit(code));
        }
        return true;
    }

    // Budgets count from now, across calls. An interrupt lasts until it is cleared.

    void setConfBudget(int64_t budget) { last_conflict_ = budget < 0 ? UINT64_MAX : conflicts + budget; }
    void setPropBudget(int64_t budget) { last_propagation_ = budget < 0 ? UINT64_MAX : propagations + budget; }
    void budgetOff() { last_conflict_ = last_propagation_ = UINT64_MAX; }
    void interrupt() { interrupted_ = true; }
    void clearInterrupt() { interrupted_ = false; }

    // Reading

    lbool value(Var variable) const { return value(mkLit(variable)); }
    lbool value(Lit literal) const {
        int32_t number = number_of(literal);
        lbool known = variables_[var(literal)].value;
        if (known != l_Undef) return known ^ sign(literal);
        int fixed = check(satcore_fixed(raw(), number));
        return fixed == SATCORE_UNASSIGNED ? l_Undef : lbool(fixed == SATCORE_TRUE);
    }
    lbool modelValue(Var variable) const { return variable < model.size() ? model[variable] : l_Undef; }
    lbool modelValue(Lit literal) const { return modelValue(var(literal)) ^ sign(literal); }

    int nVars() const { return int(variables_.size()); }
    int nClauses() const { return int(clauses_.size()); }
    int nAssigns() const { return int(trail_.size()); }
    int nFreeVars() const { return nVars() - nAssigns() - int(free_.size()); }
    int nLearnts() const {
        uint64_t count = 0;
        check(satcore_statistic(raw(), "learnt_clauses", &count));
        return int(count);
    }

    // Together, the clauses and the trail are equivalent to the added clauses, apart from released variables.
    ClauseIterator clausesBegin() const { return clauses_.begin(); }
    ClauseIterator clausesEnd() const { return clauses_.end(); }
    TrailIterator trailBegin() const { return trail_.begin(); }
    TrailIterator trailEnd() const { return trail_.end(); }

    void toDimacs(FILE *file, const vec<Lit> &assumptions) const {
        auto signed_number = [](Lit literal) { return sign(literal) ? -var(literal) - 1 : var(literal) + 1; };
        fprintf(file, "p cnf %d %d\n", nVars(), nClauses() + nAssigns() + assumptions.size() + !okay_);
        if (!okay_) fputs("0\n", file);
        for (Lit literal : assumptions) fprintf(file, "%d 0\n", signed_number(literal));
        for (Lit literal : trail_) fprintf(file, "%d 0\n", signed_number(literal));
        for (const Clause &clause : clauses_) {
            for (Lit literal : clause.literals_) fprintf(file, "%d ", signed_number(literal));
            fputs("0\n", file);
        }
    }
    void toDimacs(const char *path, const vec<Lit> &assumptions = vec<Lit>()) const {
        FILE *file = fopen(path, "w");
        if (!file) throw std::runtime_error(std::string("cannot create ") + path);
        toDimacs(file, assumptions);
        bool failed = ferror(file) != 0;
        if (fclose(file) != 0 || failed) throw std::runtime_error(std::string("cannot write ") + path);
    }

    void printStats() const {
        printf("restarts: %" PRIu64 "\nconflicts: %" PRIu64 "\ndecisions: %" PRIu64 "\npropagations: %" PRIu64 "\n",
               starts, conflicts, decisions, propagations);
    }

    // satcore collects its own garbage, so only this class's copy of the clauses is left to prune.
    virtual void garbageCollect() { prune(); }
    void checkGarbage(double /* fraction */ = 0) { prune_if_due(); }

    // The satcore handle, for options and statistics. Its variable numbers differ once a variable has been released.
    satcore_solver *raw() const { return handle_.get(); }

    vec<lbool> model;
    // The negations of the failed assumptions.
    LSet conflict;

    // These statistics are brought up to date after each solve.
    uint64_t solves = 0, starts = 0, decisions = 0, propagations = 0, conflicts = 0;

    // A change of this becomes satcore's seed at the next solve.
    double random_seed = 91648253;

    // These tune MiniSat's own search, and have no effect.
    int verbosity = 0, ccmin_mode = 2, phase_saving = 2, restart_first = 100, min_learnts_lim = 0;
    bool luby_restart = true, rnd_pol = false, rnd_init_act = false;
    double var_decay = 0.95, clause_decay = 0.999, random_var_freq = 0, garbage_frac = 0.2, restart_inc = 2;
    double learntsize_factor = 1.0 / 3, learntsize_inc = 1.1;

protected:
    int check(int result) const {
        if (result == SATCORE_ERROR_OUT_OF_MEMORY) throw OutOfMemoryException();
        if (result < 0) throw std::runtime_error(satcore_last_error(raw()));
        return result;
    }

    // Runs satcore's simplification, and then a search with a limit of 0 conflicts to detect a contradiction.
    void simplify_fully() {
        uint64_t budget = last_propagation_;
        last_propagation_ = UINT64_MAX;
        check(satcore_set_limits(raw(), SATCORE_NO_LIMIT, SATCORE_NO_LIMIT, SATCORE_NO_LIMIT));
        check(satcore_simplify(raw()));
        check(satcore_set_limits(raw(), 0, SATCORE_NO_LIMIT, SATCORE_NO_LIMIT));
        if (check(satcore_solve(raw(), nullptr, 0)) == SATCORE_UNSAT) okay_ = false;
        last_propagation_ = budget;
        read_statistics();
        prune();
    }

private:
    using List = std::initializer_list<Lit>;

    struct Variable {
        // The variable's number in satcore. A released variable gets a new one when it is handed out again.
        int32_t number = 0;
        // The variable's fixed value, or l_Undef if it is not on the trail.
        lbool value = l_Undef;
        bool released = false;
    };

    // The indices of the satcore statistics that every solve reads.
    struct Places {
        size_t restarts, decisions, propagations, conflicts;
    };

    static size_t place_of(const char *name) {
        size_t index = 0;
        while (strcmp(satcore_statistic_name(index), name) != 0) index++;
        return index;
    }
    static const Places &places() {
        static const Places found = {place_of("restarts"), place_of("decisions"), place_of("propagations"),
                                     place_of("conflicts")};
        return found;
    }
    void read_statistics() {
        check(satcore_statistic_at(raw(), places().restarts, &starts));
        check(satcore_statistic_at(raw(), places().decisions, &decisions));
        check(satcore_statistic_at(raw(), places().propagations, &propagations));
        check(satcore_statistic_at(raw(), places().conflicts, &conflicts));
    }
    static int must_stop(void *data, const uint64_t *statistics, size_t) {
        const Solver &solver = *static_cast<const Solver *>(data);
        return solver.interrupted_ || statistics[places().propagations] >= solver.last_propagation_;
    }

    int32_t number_of(Lit literal) const {
        if (literal.x < 0 || var(literal) >= nVars())
            throw std::out_of_range("variable " + std::to_string(var(literal)) + " does not come from newVar");
        int32_t number = variables_[var(literal)].number;
        return sign(literal) ? -number : number;
    }
    template <class Literals> void translate(const Literals &literals) {
        numbers_.clear();
        for (Lit literal : literals) numbers_.push_back(number_of(literal));
    }

    void record_unit(Lit literal) {
        lbool &known = variables_[var(literal)].value;
        if (known != l_Undef) return;
        trail_.push_back(literal);
        known = lbool(!sign(literal));
    }

    // Drops the false literals of a clause. Returns whether two or more are left and none is true.
    bool reduce(std::vector<Lit> &literals) {
        size_t kept = 0;
        for (Lit literal : literals) {
            lbool known = variables_[var(literal)].value ^ sign(literal);
            if (known == l_True) return false;
            if (known == l_Undef) literals[kept++] = literal;
        }
        literals.resize(kept);
        if (kept == 0) okay_ = false;
        if (kept == 1) record_unit(literals[0]);
        return kept > 1;
    }

    void fetch_value(Var variable) {
        lbool fixed = value(variable);
        if (fixed != l_Undef) record_unit(mkLit(variable, fixed == l_False));
    }

    template <class Literals> bool add(const Literals &literals) {
        translate(literals);
        if (!okay_) return false;
        Clause clause;
        std::vector<Lit> &copy = clause.literals_;
        copy.assign(literals.begin(), literals.end());
        for (Lit literal : copy) fetch_value(var(literal));
        check(satcore_add_clause(raw(), numbers_.data(), numbers_.size()));

        std::sort(copy.begin(), copy.end());
        copy.erase(std::unique(copy.begin(), copy.end()), copy.end());
        auto clash = [](Lit first, Lit second) { return first == ~second; };
        if (std::adjacent_find(copy.begin(), copy.end(), clash) == copy.end() && reduce(copy)) {
            waste_ += copy.size();
            clauses_.push_back(std::move(clause));
        }
        return okay_;
    }

    // Applies the fixed values to the copy of the clauses. No clause names a released variable after that.
    void prune() {
        for (Var variable = 0; variable < nVars(); variable++) fetch_value(variable);
        size_t kept = 0;
        prune_cost_ = variables_.size();
        for (Clause &clause : clauses_) {
            if (!reduce(clause.literals_)) continue;
            prune_cost_ += clause.literals_.size();
            clauses_[kept++].literals_.swap(clause.literals_);
        }
        clauses_.resize(kept);
        auto is_released = [this](Lit literal) { return variables_[var(literal)].released; };
        trail_.erase(std::remove_if(trail_.begin(), trail_.end(), is_released), trail_.end());
        free_.insert(free_.end(), released_.begin(), released_.end());
        released_.clear();
        waste_ = 0;
    }
    void prune_if_due() {
        if (waste_ > prune_cost_) prune();
    }

    template <class Literals> bool solve_fully(const Literals &assumptions) {
        budgetOff();
        return search(assumptions) == l_True;
    }

    template <class Literals> lbool search(const Literals &assumptions) {
        // The assumptions may be `conflict` itself.
        assumed_.assign(assumptions.begin(), assumptions.end());
        translate(assumed_);
        model.clear();
        conflict.clear();
        if (!okay_) return l_False;
        solves++;
        if (random_seed != applied_seed_) {
            applied_seed_ = random_seed;
            uint64_t bits;
            memcpy(&bits, &random_seed, sizeof bits);
            check(satcore_set_option(raw(), "seed", std::to_string(bits).c_str()));
        }
        // satcore's phase hints last for one call, so they are given again each time.
        for (const auto &polarity : polarities_)
            check(satcore_set_phase(raw(), number_of(mkLit(polarity.first, polarity.second))));
        int64_t left = last_conflict_ == UINT64_MAX ? SATCORE_NO_LIMIT
                                                    : int64_t(last_conflict_ - std::min(conflicts, last_conflict_));
        check(satcore_set_limits(raw(), left, SATCORE_NO_LIMIT, SATCORE_NO_LIMIT));

        int status = check(satcore_solve(raw(), numbers_.data(), numbers_.size()));
        read_statistics();
        if (status == SATCORE_SAT) {
            model.capacity(nVars());
            for (const Variable &variable : variables_)
                model.push(lbool(check(satcore_model_value(raw(), variable.number)) == SATCORE_TRUE));
        } else if (status == SATCORE_UNSAT) {
            for (Lit literal : assumed_)
                if (check(satcore_core_contains(raw(), number_of(literal)))) conflict.insert(~literal);
            okay_ = conflict.size() > 0;
        }
        // Released variables make every model longer, and can be reused only after pruning.
        waste_ += released_.size();
        prune_if_due();
        return status == SATCORE_UNKNOWN ? l_Undef : lbool(status == SATCORE_SAT);
    }

    std::unique_ptr<satcore_solver, void (*)(satcore_solver *)> handle_;
    bool okay_ = true;
    std::vector<Variable> variables_;
    std::vector<Var> released_, free_;
    std::map<Var, bool> polarities_;

    // satcore gives no access to its clauses, so clients read this copy.
    std::vector<Clause> clauses_;
    std::vector<Lit> trail_;
    size_t waste_ = 0, prune_cost_ = 0;

    std::vector<Lit> assumed_;
    std::vector<int32_t> numbers_;
    uint64_t last_conflict_ = UINT64_MAX, last_propagation_ = UINT64_MAX;
    std::atomic<bool> interrupted_{false};
    double applied_seed_ = random_seed;
};

SATCORE_END_MINISAT

#endif
