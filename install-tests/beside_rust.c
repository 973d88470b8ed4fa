/* Two Rust archives in one program each catch their own panic. satcore unwinds when memory runs out. */
#define main run_out_of_memory
#include "../ffi-tests/out_of_memory.c"
#undef main

bool neighbour_catches_a_panic(void);

int main(void) {
    CHECK(neighbour_catches_a_panic());
    CHECK(run_out_of_memory() == 0);
    CHECK(neighbour_catches_a_panic());
    return 0;
}
