// Two small model checkers on IPASIR. The next query of IC3 depends on the last model or core, so their quality
// shows in its time.
//
//     model_checker ic3 FILE           prints "safe" or "unsafe"
//     model_checker bmc FILE FRAMES    prints the first frame with a bad state, or "none"
//
// FILE is ASCII AIGER as generate.py writes it: numbered in order, with one output and latches that start at 0.
#include <algorithm>
#include <array>
#include <deque>
#include <fstream>
#include <random>
#include <set>
#include <string>

#include "solver.hpp"

// Sorted literals of latches.
using Cube = Lits;

// The numbers in `next`, `bad` and `gates` are AIGER literals.
static struct {
    int inputs, latches, bad;
    std::vector<int> next;
    std::vector<std::array<int, 2>> gates;
} circuit;

static void read_circuit(const char *path) {
    std::ifstream file(path);
    std::string format;
    int variables = 0, outputs = 0, gates = 0, defined;
    file >> format >> variables >> circuit.inputs >> circuit.latches >> outputs >> gates;
    if (format != "aag" || outputs != 1) fail("expected ASCII AIGER with one output");
    circuit.next.resize(circuit.latches);
    circuit.gates.resize(gates);
    for (int i = 0; i < circuit.inputs; i++) file >> defined;
    for (int &next : circuit.next) file >> defined >> next;
    file >> circuit.bad;
    for (auto &[left, right] : circuit.gates) file >> defined >> left >> right;
    if (!file) fail("the circuit is cut short");
}

struct Step {
    Lits next;
    int bad;
};

// Adds one copy of the circuit's gates to the solver.
static Step encode_step(Solver &solver, const Lits &inputs, const Lits &latches) {
    Lits signals{-1};
    signals.insert(signals.end(), inputs.begin(), inputs.end());
    signals.insert(signals.end(), latches.begin(), latches.end());
    auto lit = [&](int aiger) { return aiger % 2 ? -signals[aiger / 2] : signals[aiger / 2]; };
    for (auto [left, right] : circuit.gates) signals.push_back(solver.and_gate(lit(left), lit(right)));
    Step step{{}, lit(circuit.bad)};
    for (int next : circuit.next) step.next.push_back(lit(next));
    return step;
}

static std::string bmc(int frames) {
    Solver solver;
    Lits latches(circuit.latches, -1);
    for (int frame = 0; frame < frames; frame++) {
        Step step = encode_step(solver, solver.fresh(circuit.inputs), latches);
        if (solver.solve({step.bad})) return std::to_string(frame);
        solver.add({-step.bad});
        latches = step.next;
    }
    return "none";
}

// A solver with the transition relation. All number their variables alike: latches, primed latches, inputs, gates.
struct Frame : Solver {
    Lits latches = fresh(circuit.latches), next_latches = fresh(circuit.latches), inputs = fresh(circuit.inputs);
    int bad, last_selector = 0;

    static int index(int lit) { return abs(lit) - 2; }
    static int primed(int lit) { return lit < 0 ? lit - circuit.latches : lit + circuit.latches; }

    Frame() {
        Step step = encode_step(*this, inputs, latches);
        bad = step.bad;
        for (int i = 0; i < circuit.latches; i++)
            add({-next_latches[i], step.next[i]}), add({next_latches[i], -step.next[i]});
    }
    void exclude(Cube cube) {
        for (int &lit : cube) lit = -lit;
        add(cube);
    }
    // If `excluded` is not empty, it is forbidden for this call only. Its selector is retired at the start of the
    // next call, since adding a clause ends access to the model and the core.
    bool query(Lits assumptions, Cube excluded = {}) {
        if (last_selector) add({-last_selector});
        last_selector = excluded.empty() ? 0 : fresh();
        if (last_selector) {
            excluded.push_back(last_selector);
            exclude(excluded);
            assumptions.insert(assumptions.begin(), last_selector);
        }
        return solve(assumptions);
    }
    int value(int variable) { return holds(variable) ? variable : -variable; }
};

struct Ic3 {
    std::deque<Frame> frames;
    std::vector<std::vector<Cube>> lemmas;  // Each is kept at the highest frame where it is known to hold.
    std::vector<double> activity;
    Frame lifter;

    int top() const { return int(frames.size()) - 1; }
    static bool excludes_reset(int lit) { return lit > 0; }
    static bool contains_reset(const Cube &cube) { return std::none_of(cube.begin(), cube.end(), excludes_reset); }
    static bool subsumes(const Cube &a, const Cube &b) { return std::includes(b.begin(), b.end(), a.begin(), a.end()); }
    static Cube primed(Cube cube) {
        for (int &lit : cube) lit = Frame::primed(lit);
        return cube;
    }
    Cube by_activity(Cube cube) const {
        auto is_more_active = [&](int a, int b) { return activity[Frame::index(a)] > activity[Frame::index(b)]; };
        std::sort(cube.begin(), cube.end(), is_more_active);
        return cube;
    }

    // The part of the state in `from`'s model that, with the same inputs, still reaches `target`.
    Cube lift(Frame &from, const Cube &target) {
        Cube assumptions, state, kept;
        for (int input : from.inputs) assumptions.push_back(from.value(input));
        for (int latch : from.latches) state.push_back(from.value(latch));
        for (int lit : by_activity(state)) assumptions.push_back(lit);
        if (lifter.query(assumptions, target)) fail("the solver gave a wrong model");
        for (int lit : state)
            if (lifter.failed(lit)) kept.push_back(lit);
        std::sort(kept.begin(), kept.end());
        return kept;
    }

    // Is `cube` unreachable in one step from frame k? If so, shrinks it to the core.
    bool blocked(Cube &cube, int k, bool relative = true) {
        Frame &frame = frames[k];
        if (frame.query(primed(by_activity(cube)), relative ? cube : Cube{})) return false;
        Cube core;
        for (int lit : cube)
            if (frame.failed(Frame::primed(lit))) core.push_back(lit);
        if (contains_reset(core)) core.push_back(*std::find_if(cube.begin(), cube.end(), excludes_reset));
        std::sort(core.begin(), core.end());
        cube = core;
        return true;
    }

    // Drops each literal without which the cube is still blocked, the least active first.
    void generalise(Cube &cube, int k) {
        Cube order = by_activity(cube);
        for (auto lit = order.rbegin(); lit != order.rend(); ++lit) {
            Cube smaller = cube;
            smaller.erase(std::remove(smaller.begin(), smaller.end(), *lit), smaller.end());
            if (smaller.size() < cube.size() && !contains_reset(smaller) && blocked(smaller, k)) cube = smaller;
        }
    }

    // Records the lemma at `level`, and adds it to the solvers of the frames `from` to `level`.
    void learn(const Cube &cube, int from, int level) {
        for (int k = 1; k <= level; k++) {
            auto weaker = [&](const Cube &old) { return subsumes(cube, old); };
            lemmas[k].erase(std::remove_if(lemmas[k].begin(), lemmas[k].end(), weaker), lemmas[k].end());
            if (k >= from) frames[k].exclude(cube);
        }
        lemmas[level].push_back(cube);
    }

    bool already_blocked(const Cube &cube, int level) const {
        for (int k = level; k <= top(); k++)
            for (const Cube &lemma : lemmas[k])
                if (subsumes(lemma, cube)) return true;
        return false;
    }

    // Returns false if `bad` is reachable.
    bool block(const Cube &bad) {
        std::set<std::pair<int, Cube>> obligations{{top(), bad}};
        while (!obligations.empty()) {
            auto [level, state] = *obligations.begin();
            if (contains_reset(state)) return false;
            if (level == 0) fail("the solver gave a wrong model");
            Cube cube = state;
            bool known = already_blocked(state, level);
            if (!known && !blocked(cube, level - 1)) {
                obligations.insert({level - 1, lift(frames[level - 1], primed(state))});
                continue;
            }
            obligations.erase(obligations.begin());
            if (!known) {
                generalise(cube, level - 1);
                while (level < top() && blocked(cube, level)) level++;
                learn(cube, 1, level);
                for (int lit : cube) activity[Frame::index(lit)] += 1;
            }
            if (level < top()) obligations.insert({level + 1, state});
        }
        return true;
    }

    // Returns true if a frame became inductive.
    bool push_lemmas() {
        for (int k = 1; k < top(); k++) {
            for (const Cube &lemma : std::vector<Cube>(lemmas[k])) {
                Cube cube = lemma;
                if (!already_blocked(lemma, k + 1) && blocked(cube, k, false))
                    learn(cube, cube == lemma ? k + 1 : 1, k + 1);
            }
            if (lemmas[k].empty()) return true;
        }
        return false;
    }

    bool is_safe() {
        // Small random activities break ties between latches.
        std::mt19937 random(1);
        for (int i = 0; i < circuit.latches; i++) activity.push_back(random() / 4294967296.0);
        frames.emplace_back(), lemmas.emplace_back();
        for (int latch : frames[0].latches) frames[0].add({-latch});
        if (frames[0].query({lifter.bad})) return false;
        for (;;) {
            frames.emplace_back(), lemmas.emplace_back();
            if (push_lemmas()) return true;
            while (frames.back().query({lifter.bad}))
                if (!block(lift(frames.back(), {lifter.bad}))) return false;
        }
    }
};

int main(int argc, char **argv) {
    bool is_ic3 = argc == 3 && argv[1] == std::string("ic3"), is_bmc = argc == 4 && argv[1] == std::string("bmc");
    if (!is_ic3 && !is_bmc) fail("usage: model_checker ic3 FILE, or model_checker bmc FILE FRAMES");
    read_circuit(argv[2]);
    if (is_bmc) puts(bmc(atoi(argv[3])).c_str());
    else puts(Ic3().is_safe() ? "safe" : "unsafe");
}
