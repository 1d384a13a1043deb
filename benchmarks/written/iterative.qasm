OPENQASM 3.0;
include "stdgates.inc";

// Iterative phase estimation of 11/16, from the last bit to the first.
gate kick(t) c, a {
  h a;
  p(t / 2) c;
  cx c, a;
  p(-t / 2) a;
  cx c, a;
  p(t / 2) a;
  h a;
}

const float theta = 2 * pi * 11 / 16;
qubit[1] probe;
qubit[1] system;
qubit[4] answer;
bit[4] c;

x system[0];
h system[0];
for int k in [0:3] {
  h probe[0];
  kick(theta * 2 ** (3 - k)) probe[0], system[0];
  for int j in [0:k - 1] {
    if (c[j] == 1) p(-pi / 2 ** (k - j)) probe[0];
  }
  h probe[0];
  c[k] = measure probe[0];
  if (c[k] == 1) x probe[0];
  if (c[k] == 1) x answer[k];
}
