OPENQASM 3.0;
include "stdgates.inc";
include "adder.inc";

// A ripple-carry adder puts a + b in b.
qubit[1] cin;
qubit[4] a;
qubit[4] b;
qubit[1] cout;

h a[0];
h a[1];
x a[2];
h a[3];
x b[0];
x b[1];
x b[3];

majority cin[0], b[0], a[0];
for int i in [1:3] {
  majority a[i - 1], b[i], a[i];
}
cx a[3], cout[0];
for int i in [3:-1:1] {
  unmajority a[i - 1], b[i], a[i];
}
unmajority cin[0], b[0], a[0];
