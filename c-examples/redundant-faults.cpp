// Lists the stuck-at faults of a circuit that no input can reveal. It has its own netlist reader, and uses one solver.
//
//     redundant-faults [FILE.bench]
//
// The good circuit is declared once. A fault in a fan-out-free region can only flip the region's stem, so each
// stem gets one group: the cone that the flip reaches, and a chain of guarded clauses that leads a difference
// to an output. A fault is then a list of assumptions. Every group reuses the same variables.
#include <satcore.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <fstream>
#include <map>
#include <sstream>
#include <string>
#include <vector>

namespace {

const char *const SAMPLE =
    "INPUT(a)\n INPUT(b)\n INPUT(c)\n OUTPUT(y)\n OUTPUT(z)\n"
    "y = OR(ab, nc, consensus)\n"
    "n = NOT(a)\n ab = AND(a, b)\n nc = AND(n, c)\n consensus = AND(b, c)\n"
    "z = XOR(ab, c)\n";

[[noreturn]] void fail(const std::string &message) {
    fprintf(stderr, "redundant-faults: %s\n", message.c_str());
    exit(1);
}

struct Pin {
    int gate;
    size_t place;
};

struct Net {
    std::string name;
    int kind = -1;  // a SATCORE_GATE_* value, once the net is driven
    std::vector<int> fan_ins;
    std::vector<Pin> readers;
    size_t outputs = 0;  // how many primary outputs this net drives

    bool is_stem() const { return outputs > 0 || readers.size() != 1; }

    // Whether this is a controlling value: one fan-in with it decides the gate's output.
    bool is_controlled_by(bool value) const {
        if (kind == SATCORE_GATE_AND || kind == SATCORE_GATE_NAND) return !value;
        if (kind == SATCORE_GATE_OR || kind == SATCORE_GATE_NOR) return value;
        return kind == SATCORE_GATE_BUF || kind == SATCORE_GATE_NOT;
    }
};

// Flip-flops are cut, as in full scan.
class Netlist {
  public:
    std::vector<Net> nets;
    std::vector<int> order;  // each net after its fan-ins

    explicit Netlist(std::istream &bench) {
        std::string line;
        for (int number = 1; std::getline(bench, line); number++) {
            if (number == 1 && line.compare(0, 3, "\xEF\xBB\xBF") == 0) line.erase(0, 3);
            std::istringstream parts(line);  // a carriage return alone ends a line too
            for (std::string part; std::getline(parts, part, '\r');)
                if (!read(part.substr(0, part.find('#')))) fail("cannot read line " + std::to_string(number));
        }
        if (nets.empty()) fail("the file holds no circuit");
        sort();
    }

  private:
    std::map<std::string, int> numbers;

    int net(const std::string &name) {
        auto entry = numbers.emplace(name, nets.size());
        if (entry.second) {
            nets.emplace_back();
            nets.back().name = name;
        }
        return entry.first->second;
    }

    bool read(std::string line) {
        static const std::map<std::string, int> kinds = {
            {"AND", SATCORE_GATE_AND}, {"NAND", SATCORE_GATE_NAND}, {"OR", SATCORE_GATE_OR},
            {"NOR", SATCORE_GATE_NOR}, {"XOR", SATCORE_GATE_XOR},   {"XNOR", SATCORE_GATE_XNOR},
            {"BUF", SATCORE_GATE_BUF}, {"BUFF", SATCORE_GATE_BUF},  {"NOT", SATCORE_GATE_NOT}};
        const bool assigns = line.find('=') != std::string::npos;
        std::replace_if(line.begin(), line.end(), [](char c) { return c == '=' || c == '(' || c == ')' || c == ','; }, ' ');
        std::istringstream words(line);
        std::string name, kind;
        if (assigns) words >> name;
        if (!(words >> kind)) return !assigns;
        for (char &letter : kind) letter = toupper(static_cast<unsigned char>(letter));
        std::vector<int> operands;
        for (std::string word; words >> word;) operands.push_back(net(word));

        if (assigns && kinds.count(kind)) return drive(net(name), kinds.at(kind), operands);
        if (operands.size() != 1) return false;
        if (kind == "INPUT" && !assigns) return drive(operands[0], SATCORE_GATE_INPUT, {});
        nets[operands[0]].outputs++;
        return assigns ? kind == "DFF" && drive(net(name), SATCORE_GATE_INPUT, {}) : kind == "OUTPUT";
    }

    bool drive(int gate, int kind, const std::vector<int> &fan_ins) {
        if (nets[gate].kind >= 0) fail(nets[gate].name + " is driven twice");
        nets[gate].kind = kind;
        nets[gate].fan_ins = fan_ins;
        for (size_t place = 0; place < fan_ins.size(); place++) nets[fan_ins[place]].readers.push_back({gate, place});
        return true;
    }

    void sort() {
        std::vector<size_t> waiting;
        for (const Net &each : nets) {
            if (each.kind < 0) fail("nothing drives " + each.name);
            if (each.fan_ins.empty()) order.push_back(waiting.size());
            waiting.push_back(each.fan_ins.size());
        }
        for (size_t next = 0; next < order.size(); next++)
            for (Pin pin : nets[order[next]].readers)
                if (--waiting[pin.gate] == 0) order.push_back(pin.gate);
        if (order.size() < nets.size()) fail("the circuit has a cycle");
    }
};

const int WHOLE_NET = -1, OUTPUT_BRANCH = -2;

struct Fault {
    int net;
    bool stuck;
    Pin branch;  // the faulty pin, unless its gate is WHOLE_NET or OUTPUT_BRANCH
};

// One fault of each class of equivalent ones, listed under the stem of its region.
std::vector<std::vector<Fault>> collapsed_faults(const Netlist &netlist) {
    const std::vector<Net> &nets = netlist.nets;
    std::vector<std::vector<Fault>> regions(nets.size());
    std::vector<int> stem(nets.size());
    for (auto each = netlist.order.rbegin(); each != netlist.order.rend(); ++each) {
        const Net &net = nets[*each];
        stem[*each] = net.is_stem() ? *each : stem[net.readers[0].gate];
        for (bool stuck : {false, true}) {
            if (net.is_stem() || !nets[net.readers[0].gate].is_controlled_by(stuck))
                regions[stem[*each]].push_back({*each, stuck, {WHOLE_NET, 0}});
            if (net.readers.size() + net.outputs < 2) continue;
            for (Pin pin : net.readers)
                if (!nets[pin.gate].is_controlled_by(stuck)) regions[stem[pin.gate]].push_back({*each, stuck, pin});
            regions[*each].insert(regions[*each].end(), net.outputs, {*each, stuck, {OUTPUT_BRANCH, 0}});
        }
    }
    return regions;
}

// The frontier callbacks. They justify the latest gate by its shallowest operand, and hand a fault over to
// the solver's own heuristic once that has led to a conflict.
class Guide {
  public:
    explicit Guide(const std::vector<int> &depth_of_variable)
        : depth(depth_of_variable), open(depth_of_variable.size()) {}

    int justify(satcore_solver *solver, const std::vector<int32_t> &goal) {
        const satcore_frontier_callbacks callbacks = {sizeof callbacks, this, entered, left, decide};
        latest.clear();
        next_level = 0;
        return satcore_justify(solver, goal.data(), goal.size(), SATCORE_DECIDE_AUTO, &callbacks);
    }

  private:
    const std::vector<int> &depth;
    std::vector<int32_t> open;    // by variable: its literal on the frontier, or 0
    std::vector<int32_t> latest;  // gates in the order of their entry; some have left since
    size_t next_level = 0;
    static const size_t HANDED_OVER = SIZE_MAX;

    static void entered(void *data, int32_t gate) {
        Guide &guide = *static_cast<Guide *>(data);
        guide.open[abs(gate)] = gate;
        if (guide.next_level != HANDED_OVER) guide.latest.push_back(gate);
    }

    static void left(void *data, int32_t gate) { static_cast<Guide *>(data)->open[abs(gate)] = 0; }

    static int32_t decide(void *data, satcore_context *context) {
        Guide &guide = *static_cast<Guide *>(data);
        size_t level = 0;
        satcore_context_level(context, &level);
        guide.next_level = level < guide.next_level ? size_t{HANDED_OVER} : level + 1;
        while (!guide.latest.empty() && guide.open[abs(guide.latest.back())] != guide.latest.back())
            guide.latest.pop_back();
        if (guide.next_level == HANDED_OVER || guide.latest.empty()) return 0;

        // A true NAND needs one false operand, and for a parity any value is a step forward.
        const int32_t *operands = nullptr;
        size_t count = 0;
        satcore_context_fan_in(context, guide.latest.back(), &operands, &count);
        int32_t best = 0;
        for (size_t place = 0; place < count; place++)
            if (satcore_context_value(context, operands[place]) == SATCORE_UNASSIGNED &&
                (!best || guide.depth[abs(operands[place])] < guide.depth[abs(best)]))
                best = operands[place];
        return -best;
    }
};

class Prover {
  public:
    explicit Prover(const Netlist &netlist)
        : nets(netlist.nets), size(nets.size()), depth(3 * size + 1), guide(depth), flipped_by(size, -1) {
        if (!solver) fail("out of memory");
        satcore_set_error_callback(solver, nullptr, [](void *, int, const char *message) { fail(message); });
        for (int net : netlist.order) {
            literals.clear();
            for (int fan_in : nets[net].fan_ins) {
                literals.push_back(good(fan_in));
                depth[faulty(net)] = depth[good(net)] = std::max(depth[good(net)], depth[good(fan_in)] + 1);
            }
            if (nets[net].kind != SATCORE_GATE_INPUT) declare(net, good(net), SATCORE_NO_GROUP);
        }
    }

    ~Prover() { satcore_release(solver); }

    // Replaces the last cone by that of `stem`. A cone ends at outputs, where a difference is already visible.
    void flip(int stem) {
        if (group != SATCORE_NO_GROUP) satcore_drop_group(solver, group);
        satcore_new_group(solver, &group);
        cone.assign(1, stem);
        for (size_t next = 0; next < cone.size(); next++) {
            if (nets[cone[next]].outputs) continue;
            for (Pin pin : nets[cone[next]].readers)
                if (flipped_by[pin.gate] != stem) {
                    flipped_by[pin.gate] = stem;
                    cone.push_back(pin.gate);
                }
        }
        std::sort(cone.begin(), cone.end(), [&](int a, int b) { return depth[good(a)] < depth[good(b)]; });
        for (int net : cone) {
            if (net != stem) copy_gate(net, stem);
            if (nets[net].outputs) continue;
            literals.clear();
            for (Pin pin : nets[net].readers) literals.push_back(differs(pin.gate));
            satcore_add_guarded_clause(solver, differs(net), literals.data(), literals.size(), group);
        }
    }

    // The fault must lie in the fan-out-free region of the stem that was flipped last.
    bool is_redundant(const Fault &fault) {
        literals.assign(1, fault.stuck ? -good(fault.net) : good(fault.net));
        int net = fault.branch.gate >= 0 ? sensitise(fault.branch) : fault.net;
        while (!nets[net].is_stem()) net = sensitise(nets[net].readers[0]);
        literals.push_back(differs(net));
        // Leading assumptions that are the same as in the last call need not be propagated again.
        std::reverse(literals.begin(), literals.end());
        return guide.justify(solver, literals) == SATCORE_UNSAT;
    }

  private:
    const std::vector<Net> &nets;
    const int size;
    std::vector<int> depth;  // by variable
    Guide guide;
    std::vector<int> flipped_by, cone;
    std::vector<int32_t> literals;
    satcore_solver *const solver = satcore_new();
    uint64_t group = SATCORE_NO_GROUP;

    int32_t good(int net) const { return 1 + net; }
    int32_t faulty(int net) const { return 1 + size + net; }
    int32_t differs(int net) const { return 1 + 2 * size + net; }

    void declare(int net, int32_t output, uint64_t owner) {
        satcore_declare_gate(solver, nets[net].kind, output, literals.data(), literals.size(), owner);
    }

    void copy_gate(int net, int stem) {
        literals.clear();
        for (int fan_in : nets[net].fan_ins) {
            const bool copied = flipped_by[fan_in] == stem && !nets[fan_in].outputs;
            literals.push_back(fan_in == stem ? -good(stem) : copied ? faulty(fan_in) : good(fan_in));
        }
        declare(net, faulty(net), group);
        for (int sign : {1, -1}) {
            const int32_t clause[] = {sign * good(net), sign * faulty(net)};
            satcore_add_guarded_clause(solver, differs(net), clause, 2, group);
        }
    }

    // Assumes non-controlling values on the gate's other fan-ins, so that a change at `pin` passes. Returns the gate.
    int sensitise(Pin pin) {
        const Net &gate = nets[pin.gate];
        for (size_t place = 0; place < gate.fan_ins.size(); place++)
            for (bool value : {false, true})
                if (place != pin.place && gate.is_controlled_by(value))
                    literals.push_back(value ? -good(gate.fan_ins[place]) : good(gate.fan_ins[place]));
        return pin.gate;
    }
};

}  // namespace

int main(int count, char **arguments) {
    if (count > 2) fail("expected one BENCH file, or none for the built-in circuit");
    std::istringstream sample(SAMPLE);
    std::ifstream file;
    if (count == 2) file.open(arguments[1]);
    if (count == 2 && !file) fail(std::string("cannot open ") + arguments[1]);
    const Netlist netlist(count == 2 ? static_cast<std::istream &>(file) : sample);
    const std::vector<std::vector<Fault>> regions = collapsed_faults(netlist);

    Prover prover(netlist);
    size_t faults = 0, redundant = 0;
    for (int stem : netlist.order) {
        if (!netlist.nets[stem].is_stem()) continue;
        prover.flip(stem);
        for (const Fault &fault : regions[stem]) {
            faults++;
            if (!prover.is_redundant(fault)) continue;
            redundant++;
            const std::string branch = fault.branch.gate < 0 ? "" : " into " + netlist.nets[fault.branch.gate].name;
            printf("%s%s stuck at %d\n", netlist.nets[fault.net].name.c_str(), branch.c_str(), fault.stuck);
        }
    }
    printf("%zu of %zu faults are redundant\n", redundant, faults);
    return 0;
}

/* Output:
consensus stuck at 0
1 of 25 faults are redundant
*/
