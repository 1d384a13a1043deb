OPENQASM 3.0;
include "stdgates.inc";

// A controlled exp(-i t XX / 2).
gate evolve(t) c, a, b {
  h a;
  h b;
  cx a, b;
  crz(t) c, b;
  cx a, b;
  h a;
  h b;
}

qubit[4] clock;
qubit[2] system;

x system[0];
h system[0];
cx system[0], system[1];
for int k in [0:3] {
  h clock[k];
  evolve(5 * pi / 4 * 2 ** k) clock[k], system[0], system[1];
}

// The inverse Fourier transform.
swap clock[0], clock[3];
swap clock[1], clock[2];
h clock[0];
cp(-pi / 2) clock[0], clock[1];
h clock[1];
cp(-pi / 4) clock[0], clock[2];
cp(-pi / 2) clock[1], clock[2];
h clock[2];
cp(-pi / 8) clock[0], clock[3];
cp(-pi / 4) clock[1], clock[3];
cp(-pi / 2) clock[2], clock[3];
h clock[3];
