// MiniSat's growing array. It cannot be a std::vector, since clients take references into a vec<bool>.

#ifndef SATCORE_COMPAT_MINISAT_VEC_H
#define SATCORE_COMPAT_MINISAT_VEC_H

#include <assert.h>
#include <limits.h>
#include <stdint.h>
#include <stdlib.h>

#include <memory>
#include <utility>

#include "XAlloc.h"
#include "../namespace.h"

SATCORE_BEGIN_MINISAT

template <class T> class vec {
public:
    using Size = int;

    vec() {}
    explicit vec(int size) : vec() { growTo(size); }
    vec(int size, const T &padding) : vec() { growTo(size, padding); }
    vec(vec &&other) noexcept { other.moveTo(*this); }
    vec &operator=(vec &&other) noexcept {
        other.moveTo(*this);
        return *this;
    }
    ~vec() { clear(true); }

    int size() const { return size_; }
    int capacity() const { return capacity_; }
    operator T *() { return items_; }
    T &operator[](int index) { return items_[index]; }
    const T &operator[](int index) const { return items_[index]; }
    T &last() { return items_[size_ - 1]; }
    const T &last() const { return items_[size_ - 1]; }
    T *begin() { return items_; }
    T *end() { return items_ + size_; }
    const T *begin() const { return items_; }
    const T *end() const { return items_ + size_; }

    // Makes room for `wanted` items.
    void capacity(int wanted) {
        if (wanted <= capacity_) return;
        int doubled = capacity_ > INT_MAX / 2 ? INT_MAX : 2 * capacity_;
        vec larger;
        larger.items_ = std::allocator<T>().allocate(wanted > doubled ? wanted : doubled);
        larger.capacity_ = wanted > doubled ? wanted : doubled;
        for (T &item : *this) larger.append(std::move(item));
        larger.moveTo(*this);
    }

    void push() {
        make_room();
        append();
    }
    // The item is taken by value, since it may be one of this array's, which growing would move.
    void push(T item) {
        make_room();
        append(std::move(item));
    }
    void push_(T item) { push(std::move(item)); }
    void pop() {
        assert(size_ > 0);
        items_[--size_].~T();
    }

    // Removes the last `count` items.
    void shrink(int count) {
        while (count-- > 0) pop();
    }
    void shrink_(int count) { shrink(count); }

    void growTo(int size) {
        capacity(size);
        while (size_ < size) append();
    }
    void growTo(int size, T padding) {
        capacity(size);
        while (size_ < size) append(padding);
    }

    void clear(bool deallocate = false) {
        shrink(size_);
        if (!deallocate || !items_) return;
        std::allocator<T>().deallocate(items_, capacity_);
        items_ = nullptr;
        capacity_ = 0;
    }

    void copyTo(vec &target) const {
        if (&target == this) return;
        target.clear();
        target.capacity(size_);
        for (const T &item : *this) target.append(item);
    }
    void moveTo(vec &target) {
        if (&target == this) return;
        target.clear(true);
        std::swap(items_, target.items_);
        std::swap(size_, target.size_);
        std::swap(capacity_, target.capacity_);
    }

private:
    void make_room() {
        if (size_ == INT_MAX) throw OutOfMemoryException();
        capacity(size_ + 1);
    }
    template <class... Arguments> void append(Arguments &&...arguments) {
        new (items_ + size_) T(std::forward<Arguments>(arguments)...);
        size_++;
    }

    T *items_ = nullptr;
    int size_ = 0;
    int capacity_ = 0;
};

SATCORE_END_MINISAT

#endif
