/* Decoder synthesis: a decoder, a proof that there is none, and misuse. */
#include "check.h"

enum { DEFAULT = SATCORE_DECODER_DEFAULT };

static int read_encoder(satcore_solver *solver, const char *text) {
    FILE *file = fopen("encoder.bench", "w");
    CHECK(file && fputs(text, file) >= 0 && !fclose(file));
    int encoder = satcore_read_circuit(solver, "encoder.bench");
    CHECK(encoder > 0);
    return encoder;
}

static void nrzi_has_a_decoder(satcore_solver *solver) {
    int encoder = read_encoder(solver, "INPUT(data)\nOUTPUT(line)\nline = DFF(next)\nnext = XOR(line, data)\n");
    int decoder, stop;
    size_t delay, length, prefix, affine, cubes;
    CHECK(satcore_decoder(solver, encoder, DEFAULT, DEFAULT, DEFAULT, DEFAULT, &decoder, &stop) == SATCORE_DECODER_BUILT);
    CHECK(decoder > 0 && decoder != encoder && stop == SATCORE_STOP_NONE);
    CHECK(satcore_decoder_parameters(solver, &delay, &length, &prefix) == SATCORE_OK);
    CHECK(delay == 1 && length == 2 && prefix == 0);
    CHECK(satcore_decoder_methods(solver, &affine, &cubes, NULL) == SATCORE_OK && affine == 1 && cubes == 0);
    CHECK(satcore_write_circuit(solver, decoder, "decoder.v", SATCORE_FORMAT_FROM_PATH) == SATCORE_OK);
    CHECK(satcore_ambiguity(solver, NULL, NULL, NULL, NULL, NULL) < 0 && error_mentions(solver, "IMPOSSIBLE"));

    /* The decoder is an encoder too: a difference, which does not tell a line from its negation. */
    CHECK(satcore_decoder(solver, decoder, DEFAULT, DEFAULT, DEFAULT, DEFAULT, NULL, NULL) == SATCORE_DECODER_IMPOSSIBLE);

    CHECK(satcore_decoder(solver, encoder, DEFAULT, 0, DEFAULT, DEFAULT, &decoder, NULL) == SATCORE_DECODER_BOUND_REACHED);
    CHECK(decoder == 0 && satcore_decoder_parameters(solver, NULL, NULL, NULL) < 0);
    CHECK(satcore_decoder(solver, encoder, 1, DEFAULT, DEFAULT, DEFAULT, NULL, NULL) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_decoder(solver, encoder, DEFAULT, DEFAULT, DEFAULT, -2, NULL, NULL) == SATCORE_ERROR_INVALID_ARGUMENT);
    satcore_interrupt(solver);
    CHECK(satcore_decoder(solver, encoder, DEFAULT, DEFAULT, DEFAULT, DEFAULT, NULL, &stop) == SATCORE_DECODER_STOPPED);
    CHECK(stop == SATCORE_STOP_INTERRUPTED);
}

static void a_conjunction_has_none(satcore_solver *solver) {
    int encoder = read_encoder(solver, "INPUT(a)\nINPUT(b)\nOUTPUT(both)\nOUTPUT(any)\nboth = AND(a, b)\nany = OR(a, b)\n");
    size_t cycle, before_end, after_start, after_end;
    const bool *first, *second;
    CHECK(satcore_decoder(solver, encoder, 1, DEFAULT, DEFAULT, DEFAULT, NULL, NULL) == SATCORE_DECODER_IMPOSSIBLE);
    CHECK(satcore_ambiguity(solver, &cycle, NULL, &before_end, &after_start, &after_end) == SATCORE_OK);
    CHECK(before_end <= cycle && cycle < after_start);
    CHECK(satcore_ambiguity_run(solver, 0, cycle, NULL, &first) == SATCORE_OK);
    CHECK(satcore_ambiguity_run(solver, 1, cycle, NULL, &second) == SATCORE_OK);
    CHECK(first[0] != first[1] && first[0] == second[1] && first[1] == second[0]);
    CHECK(satcore_ambiguity_run(solver, 2, 0, NULL, NULL) == SATCORE_ERROR_INVALID_ARGUMENT);
    CHECK(satcore_ambiguity_run(solver, 0, after_end, NULL, NULL) == SATCORE_ERROR_INVALID_ARGUMENT);
}

int main(void) {
    satcore_solver *solver = ipasir_init();
    nrzi_has_a_decoder(solver);
    a_conjunction_has_none(solver);
    ipasir_release(solver);
    return 0;
}
