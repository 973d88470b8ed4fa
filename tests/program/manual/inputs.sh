#!/usr/bin/env bash
# Writes the files that the manual's commands take for granted into the current folder.
set -euo pipefail

printf 'p cnf 4 3\n1 2 0\n-1 3 0\n-3 -4 0\n' >formula.cnf
# Compression is told by content, so this stands in for it where there is no xz.
cp formula.cnf formula.cnf.xz
printf 'h 1 2 0\n5 -1 0\n3 -2 0\n' >problem.wcnf
printf 'NAND 12\n' >gates.txt
printf '#!/bin/sh\ncat formula.cnf\n' >generate
chmod +x generate
cp c-examples/ipasir.c client.c

cat >design.bench <<'END'
INPUT(reset)
INPUT(G7)
OUTPUT(G9)
OUTPUT(state)
running = NOT(reset)
G9 = NAND(state, G7)
next = AND(running, G7)
state = DFF(next)
END
for name in design.v design.aig design.blif optimised.aig mapped.v model.aig adder.blif; do
    satcore convert --quiet design.bench -o "$name"
done

cat >encoder.v <<'END'
module encoder(input clock, input reset, input data, output reg line, output valid);
  assign valid = !reset;
  always @(posedge clock) line <= line ^ data;
endmodule
END
