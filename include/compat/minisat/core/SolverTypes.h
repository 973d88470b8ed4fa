// MiniSat's variables, literals, truth values and clauses. Clients index arrays by their numeric codes.

#ifndef SATCORE_COMPAT_MINISAT_SOLVER_TYPES_H
#define SATCORE_COMPAT_MINISAT_SOLVER_TYPES_H

#include <vector>

#include "../mtl/Vec.h"
#include "../namespace.h"

SATCORE_BEGIN_MINISAT

// Variables count from 0.
using Var = int;

struct Lit {
    // Twice the variable, plus 1 if negated.
    int x;

    constexpr bool operator==(Lit other) const { return x == other.x; }
    constexpr bool operator!=(Lit other) const { return x != other.x; }
    constexpr bool operator<(Lit other) const { return x < other.x; }
};

constexpr Lit toLit(int code) { return Lit{code}; }
constexpr Lit mkLit(Var variable, bool negated = false) { return toLit(2 * variable + negated); }
constexpr Lit operator^(Lit literal, bool negate) { return toLit(literal.x ^ int(negate)); }
constexpr Lit operator~(Lit literal) { return literal ^ true; }
constexpr bool sign(Lit literal) { return (literal.x & 1) != 0; }
constexpr Var var(Lit literal) { return literal.x >> 1; }
constexpr int toInt(Lit literal) { return literal.x; }
constexpr int toInt(Var variable) { return variable; }

constexpr Lit lit_Undef = toLit(-2);
constexpr Lit lit_Error = toLit(-1);

class lbool {
public:
    constexpr lbool() : code_(0) {}
    // 0 is true, 1 is false, and the rest are undefined.
    constexpr explicit lbool(uint8_t code) : code_(code < 2 ? code : 2) {}
    constexpr explicit lbool(bool value) : code_(value ? 0 : 1) {}

    constexpr bool operator==(lbool other) const { return code_ == other.code_; }
    constexpr bool operator!=(lbool other) const { return code_ != other.code_; }
    constexpr lbool operator^(bool negate) const { return lbool(uint8_t(code_ ^ int(negate))); }
    constexpr lbool operator&&(lbool other) const { return code_ == 0 || other.code_ == 1 ? other : *this; }
    constexpr lbool operator||(lbool other) const { return code_ == 1 || other.code_ == 0 ? other : *this; }

    friend constexpr int toInt(lbool value);

private:
    uint8_t code_;
};

constexpr int toInt(lbool value) { return value.code_; }
constexpr lbool toLbool(int code) { return lbool(uint8_t(code)); }

// Clients of the 2.2.0 release use these without a namespace.
#ifdef MINISAT_CONSTANTS_AS_MACROS
#define var_Undef (-1)
#define l_True (::Minisat::toLbool(0))
#define l_False (::Minisat::toLbool(1))
#define l_Undef (::Minisat::toLbool(2))
#else
constexpr Var var_Undef = -1;
constexpr lbool l_True = toLbool(0);
constexpr lbool l_False = toLbool(1);
constexpr lbool l_Undef = toLbool(2);
#endif

// This set is also a vec, because `Solver::conflict` is a vec in the 2.2.0 release.
class LSet : public vec<Lit> {
public:
    bool has(Lit literal) const { return size_t(literal.x) < stamps_.size() && stamps_[literal.x] == epoch_; }
    void insert(Lit literal) {
        if (has(literal)) return;
        if (size_t(literal.x) >= stamps_.size()) stamps_.resize(size_t(literal.x) + 1);
        push(literal);
        stamps_[literal.x] = epoch_;
    }
    void clear(bool deallocate = false) {
        vec<Lit>::clear(deallocate);
        epoch_++;
    }
    const vec<Lit> &toVec() const { return *this; }

private:
    std::vector<uint64_t> stamps_;
    uint64_t epoch_ = 1;
};

class Clause {
public:
    int size() const { return int(literals_.size()); }
    bool learnt() const { return false; }
    Lit operator[](int index) const { return literals_[index]; }
    Lit last() const { return literals_.back(); }

private:
    friend class Solver;

    std::vector<Lit> literals_;
};

using ClauseIterator = std::vector<Clause>::const_iterator;
using TrailIterator = std::vector<Lit>::const_iterator;

SATCORE_END_MINISAT

#endif
