OPENQASM 3.0;
include "stdgates.inc";

def parity(qubit a, qubit b, qubit c, qubit d, qubit probe) -> bit {
  bit outcome;
  cx a, probe;
  cx b, probe;
  cx c, probe;
  cx d, probe;
  outcome = measure probe;
  reset probe;
  return outcome;
}

qubit[7] q;
qubit[1] ancilla;
bit[3] syndrome;

// Encode one qubit in the Steane code.
ry(0.8) q[2];
cx q[2], q[4];
cx q[2], q[5];
h q[0];
h q[1];
h q[3];
cx q[0], q[2];
cx q[0], q[4];
cx q[0], q[6];
cx q[1], q[2];
cx q[1], q[5];
cx q[1], q[6];
cx q[3], q[4];
cx q[3], q[5];
cx q[3], q[6];

// Each round corrects a partial bit flip.
for int k in [0:2] {
  rx(1.2) q[2 * k + 1];
  syndrome[0] = parity(q[0], q[2], q[4], q[6], ancilla[0]);
  syndrome[1] = parity(q[1], q[2], q[5], q[6], ancilla[0]);
  syndrome[2] = parity(q[3], q[4], q[5], q[6], ancilla[0]);
  if (syndrome == 1) x q[0];
  if (syndrome == 2) x q[1];
  if (syndrome == 3) x q[2];
  if (syndrome == 4) x q[3];
  if (syndrome == 5) x q[4];
  if (syndrome == 6) x q[5];
  if (syndrome == 7) x q[6];
}
