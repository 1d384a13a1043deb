OPENQASM 3.0;
include "stdgates.inc";

// The Fourier transform of a state with period 8.
const int n = 7;
qubit[n] q;

ry(0.9) q[0];
cx q[0], q[1];
rx(0.4) q[2];
for int i in [3:n - 1] {
  h q[i];
}

for int i in [n - 1:-1:0] {
  h q[i];
  for int j in [0:i - 1] {
    cp(pi / 2 ** (i - j)) q[j], q[i];
  }
}
for int i in [0:2] {
  swap q[i], q[n - 1 - i];
}
