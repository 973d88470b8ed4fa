// IC3 in two modes: on plain IPASIR, and with satcore's temporary clauses, stated domains and clones.
// They differ only where `plain` is tested.
//
//     ic3 [--plain] FILE    checks the first bad state of a circuit, or else its first output
//     ic3                   checks two built-in counters in both modes
#include <ipasir.h>
#include <satcore.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <set>
#include <string>
#include <vector>

using Literals = std::vector<int32_t>;
using Cube = Literals;  // a set of states, as sorted literals of latches

static Literals negated(Literals literals) {
    for (int32_t &literal : literals) literal = -literal;
    return literals;
}

static void add_clause(void *solver, const Literals &clause) {
    for (int32_t literal : clause) ipasir_add(solver, literal);
    ipasir_add(solver, 0);
}

// The transition relation: the logic of one clock cycle. Gate n is variable n + 1.
struct Model {
    struct Variable {
        Literals operands;
        int32_t next = 0, reset = 0;  // of a latch: its next value, and its true literal at reset if it has one
    };
    std::vector<Variable> variables{1};
    std::vector<Literals> clauses;
    Literals constraints;
    int32_t bad;

    Model(satcore_solver *source, int circuit) {
        auto ports = [&](int kind) {
            size_t count = 0;
            satcore_port_count(source, circuit, kind, &count);
            Literals found;
            for (size_t i = 0; i < count; i++)
                found.push_back(encode(source, satcore_port(source, circuit, kind, i, nullptr)));
            return found;
        };
        Literals latches = ports(SATCORE_PORT_LATCH), properties = ports(SATCORE_PORT_BAD);
        if (properties.empty()) properties = ports(SATCORE_PORT_OUTPUT);
        bad = properties.empty() ? 0 : properties[0];
        constraints = ports(SATCORE_PORT_CONSTRAINT);
        for (size_t i = 0; i < latches.size(); i++) {
            satcore_node node;
            int reset;
            satcore_latch(source, circuit, i, &node, &reset);
            int32_t next = encode(source, node), latch = latches[i];
            variables[latch].next = next;
            variables[latch].reset = reset == SATCORE_TRUE ? latch : reset == SATCORE_FALSE ? -latch : 0;
        }
    }

    static int32_t literal_of(satcore_node node) { return (node % 2 ? -1 : 1) * int32_t(node / 2 + 1); }

    // Encodes the gates up to this one, which include its operands.
    int32_t encode(satcore_solver *source, satcore_node node) {
        for (int32_t out = variables.size(); out <= abs(literal_of(node)); out++) {
            satcore_node nodes[3] = {0, 0, 0};
            int kind = satcore_gate(source, 2 * (out - 1), nodes);
            int32_t a = literal_of(nodes[0]), b = literal_of(nodes[1]), c = literal_of(nodes[2]);
            auto define = [&](Literals operands, std::vector<Literals> definition) {
                variables[out].operands = operands;
                clauses.insert(clauses.end(), definition.begin(), definition.end());
            };
            variables.emplace_back();
            if (kind == SATCORE_GATE_FALSE) clauses.push_back({-out});
            if (kind == SATCORE_GATE_AND) define({a, b}, {{-out, a}, {-out, b}, {out, -a, -b}});
            if (kind == SATCORE_GATE_XOR) define({a, b}, {{-out, a, b}, {-out, -a, -b}, {out, -a, b}, {out, a, -b}});
            if (kind == SATCORE_GATE_ITE) define({a, b, c}, {{-out, -a, b}, {-out, a, c}, {out, -a, -b}, {out, a, -c}});
        }
        return literal_of(node);
    }

    int32_t next(int32_t literal) const { return literal > 0 ? variables[literal].next : -variables[-literal].next; }
    bool differs_from_reset(int32_t literal) const { return variables[abs(literal)].reset == -literal; }
    bool excludes_reset(const Cube &cube) const {
        return std::any_of(cube.begin(), cube.end(), [&](int32_t literal) { return differs_from_reset(literal); });
    }
};

class Ic3 {
public:
    unsigned long solves = 0;

    Ic3(const Model &model, bool plain) : model(model), plain(plain), seen(model.variables.size()) {
        lifter.solver = loaded_solver();
    }

    ~Ic3() {
        ipasir_release(lifter.solver);
        for (Frame &frame : frames) ipasir_release(frame.solver);
    }

    bool is_safe() {
        add_frame();
        for (const Model::Variable &variable : model.variables)
            if (variable.reset) add_clause(frames[0].solver, {variable.reset});
        do {
            while (solve(frames.back(), {model.bad}, {}))
                if (!block(lift(frames.back(), {model.bad}))) return false;
            add_frame();
        } while (!push_lemmas());
        return true;
    }

private:
    struct Frame {
        void *solver = nullptr;
        std::vector<Cube> blocked;  // cubes blocked up to this frame, but not in the next
        std::set<int32_t> latches;  // the latches that occur in this solver's lemmas
        int32_t activations = 0;
    };
    const Model &model;
    const bool plain;
    std::vector<Frame> frames;
    Frame lifter;  // widens states to cubes; it has the gates and no lemmas
    std::vector<bool> seen;

    void *loaded_solver() {
        if (!plain && lifter.solver) return satcore_try_clone(static_cast<satcore_solver *>(lifter.solver));
        void *solver = ipasir_init();
        for (const Literals &clause : model.clauses) add_clause(solver, clause);
        return solver;
    }

    // Whether the assumptions can hold together with `clause`, which counts for this call only and may be absent.
    bool solve(Frame &frame, const Literals &assumptions, Literals clause) {
        int answer;
        if (plain) {
            // The last call's activation literal is retired only now, since IPASIR forgets the answer on an add.
            int32_t activation = model.variables.size() + frame.activations;
            if (!clause.empty()) {
                add_clause(frame.solver, {-activation++});
                frame.activations++;
                clause.push_back(-activation);
                add_clause(frame.solver, clause);
                ipasir_assume(frame.solver, activation);
            }
            for (int32_t literal : assumptions) ipasir_assume(frame.solver, literal);
            answer = ipasir_solve(frame.solver);
        } else {
            // The domain is the cones of all constrained variables, so a model of it extends to the other gates.
            auto solver = static_cast<satcore_solver *>(frame.solver);
            Literals domain = cones({&assumptions, &clause, &model.constraints});
            domain.insert(domain.end(), frame.latches.begin(), frame.latches.end());
            if (!clause.empty()) satcore_add_temporary_clause(solver, clause.data(), clause.size());
            answer = satcore_solve_in_domain(solver, assumptions.data(), assumptions.size(), domain.data(), domain.size());
        }
        solves++;
        if (answer == SATCORE_SAT || answer == SATCORE_UNSAT) return answer == SATCORE_SAT;
        fprintf(stderr, "no answer: %s\n", satcore_last_error(static_cast<satcore_solver *>(frame.solver)));
        exit(1);
    }

    // The variables that the roots depend on within one step.
    Literals cones(std::initializer_list<const Literals *> roots) {
        Literals found;
        auto visit = [&](const Literals &literals) {
            for (int32_t literal : literals)
                if (!seen[abs(literal)]) seen[abs(literal)] = true, found.push_back(abs(literal));
        };
        for (const Literals *literals : roots) visit(*literals);
        for (size_t i = 0; i < found.size(); i++) visit(model.variables[found[i]].operands);
        for (int32_t variable : found) seen[variable] = false;
        return found;
    }

    void add_frame() {
        frames.emplace_back();
        frames.back().solver = loaded_solver();
        for (int32_t constraint : model.constraints) add_clause(frames.back().solver, {constraint});
    }

    Literals primed(Cube cube) const {
        for (int32_t &literal : cube) literal = model.next(literal);
        return cube;
    }

    // Widens the state in the frame's model to a cube, all of whose states make `goal` true on the same inputs.
    // It starts from a partial model: the values in the goal's cones.
    Cube lift(Frame &frame, Literals goal) {
        goal.insert(goal.end(), model.constraints.begin(), model.constraints.end());
        Literals values, state;
        for (int32_t variable : cones({&goal}))
            if (model.variables[variable].operands.empty())
                (model.variables[variable].next ? state : values).push_back(ipasir_val(frame.solver, variable));
        std::sort(state.begin(), state.end());
        values.insert(values.end(), state.begin(), state.end());
        if (solve(lifter, values, negated(goal))) abort();  // the values decide every gate of the cones
        Cube cube;
        for (int32_t literal : state)
            if (ipasir_failed(lifter.solver, literal)) cube.push_back(literal);
        return cube;
    }

    // Whether no state of the frame outside the cube steps into it. If so, shrinks the cube to the core.
    bool is_inductive(Frame &frame, Cube &cube) {
        if (solve(frame, primed(cube), negated(cube))) return false;
        Cube core;
        bool needs_reset_literal = true;
        for (int32_t literal : cube)
            if (ipasir_failed(frame.solver, model.next(literal)) && model.differs_from_reset(literal))
                needs_reset_literal = false;
        for (int32_t literal : cube) {
            bool rescues = needs_reset_literal && model.differs_from_reset(literal);
            if (rescues) needs_reset_literal = false;
            if (rescues || ipasir_failed(frame.solver, model.next(literal))) core.push_back(literal);
        }
        cube = core;
        return true;
    }

    void drop_literals(Frame &frame, Cube &cube) {
        for (int32_t literal : Cube(cube)) {
            Cube smaller = cube;
            smaller.erase(std::remove(smaller.begin(), smaller.end(), literal), smaller.end());
            if (smaller.size() < cube.size() && model.excludes_reset(smaller) && is_inductive(frame, smaller))
                cube = smaller;
        }
    }

    static bool subsumes(const Cube &small, const Cube &large) {
        return std::includes(large.begin(), large.end(), small.begin(), small.end());
    }

    void add_lemma(const Cube &cube, size_t first, size_t last) {
        for (size_t level = first; level <= last; level++) {
            std::vector<Cube> &blocked = frames[level].blocked;
            auto is_subsumed = [&](const Cube &old) { return subsumes(cube, old); };
            blocked.erase(std::remove_if(blocked.begin(), blocked.end(), is_subsumed), blocked.end());
            add_clause(frames[level].solver, negated(cube));
            for (int32_t literal : cube) frames[level].latches.insert(abs(literal));
        }
        frames[last].blocked.push_back(cube);
    }

    bool is_blocked(const Cube &cube, size_t level) const {
        for (; level < frames.size(); level++)
            for (const Cube &blocked : frames[level].blocked)
                if (subsumes(blocked, cube)) return true;
        return false;
    }

    // Removes a cube of bad states from the last frame. Returns false if a run from reset reaches it.
    bool block(const Cube &bad) {
        std::multimap<size_t, Cube> obligations{{frames.size() - 1, bad}};
        while (!obligations.empty()) {
            auto first = obligations.begin();
            size_t level = first->first;
            Cube cube = first->second;
            if (!model.excludes_reset(cube)) return false;
            if (!is_blocked(cube, level)) {
                if (!is_inductive(frames[level - 1], cube)) {
                    obligations.emplace(level - 1, lift(frames[level - 1], primed(cube)));
                    continue;
                }
                drop_literals(frames[level - 1], cube);
                while (level + 1 < frames.size() && is_inductive(frames[level], cube)) level++;
                add_lemma(cube, 1, level);
            }
            if (level + 1 < frames.size()) obligations.emplace(level + 1, first->second);
            obligations.erase(first);
        }
        return true;
    }

    // Pushes each lemma to the last frame in which it holds.
    // Returns true if two frames have become equal: they are an invariant.
    bool push_lemmas() {
        for (size_t level = 1; level + 1 < frames.size(); level++) {
            std::vector<Cube> cubes;
            cubes.swap(frames[level].blocked);
            for (const Cube &cube : cubes) {
                if (solve(frames[level], primed(cube), {})) frames[level].blocked.push_back(cube);
                else add_lemma(cube, level + 1, level + 1);
            }
            if (frames[level].blocked.empty()) return true;
        }
        return false;
    }
};

// A four-bit counter that may count up in each cycle, and wraps from 9 to 0. The count `value` is the bad state.
static int decade_counter(satcore_solver *source, int value) {
    int circuit = satcore_new_circuit(source);
    satcore_node step = satcore_input(source), carry = step, wraps = step, shows = SATCORE_NODE_TRUE, bits[4];
    satcore_add_port(source, circuit, SATCORE_PORT_INPUT, step, "step");
    for (int i = 0; i < 4; i++) {
        bits[i] = satcore_input(source);
        wraps = satcore_and(source, wraps, 9 >> i & 1 ? bits[i] : satcore_not(bits[i]));
        shows = satcore_and(source, shows, value >> i & 1 ? bits[i] : satcore_not(bits[i]));
    }
    for (satcore_node bit : bits) {
        satcore_node next = satcore_and(source, satcore_not(wraps), satcore_xor(source, bit, carry));
        satcore_add_latch(source, circuit, bit, next, SATCORE_FALSE, nullptr);
        carry = satcore_and(source, carry, bit);
    }
    satcore_add_port(source, circuit, SATCORE_PORT_BAD, shows, "shows");
    return circuit;
}

static int check_file(satcore_solver *source, const char *path, bool plain) {
    int circuit = satcore_read_circuit(source, path);
    if (circuit < 0) return fprintf(stderr, "%s\n", satcore_last_error(source)), 1;
    Model model(source, circuit);
    if (!model.bad) return fprintf(stderr, "%s has no bad state and no output\n", path), 1;
    Ic3 ic3(model, plain);
    bool safe = ic3.is_safe();
    printf("%s after %lu solves\n", safe ? "safe" : "unsafe", ic3.solves);
    return 0;
}

int main(int count, char **arguments) {
    bool plain = count > 1 && arguments[1] == std::string("--plain");
    if (count > 1 && count != 2 + plain) return fputs("usage: ic3 [--plain] FILE\n", stderr), 1;
    satcore_solver *source = satcore_new();
    int status = count > 1 ? check_file(source, arguments[count - 1], plain) : 0;
    if (count == 1)
        for (int value : {9, 12}) {
            Model model(source, decade_counter(source, value));
            for (bool mode : {true, false})
                printf("%s: the counter %s %d\n", mode ? "plain" : "extended",
                       Ic3(model, mode).is_safe() ? "never shows" : "can show", value);
        }
    satcore_release(source);
    return status;
}

/* Output:
plain: the counter can show 9
extended: the counter can show 9
plain: the counter never shows 12
extended: the counter never shows 12
*/
