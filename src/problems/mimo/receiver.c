/* A receiver may combine its antennas by any unitary Q. That turns each of its channels into Q H
 * and its W into Q W Q†, and leaves F and the throughput as they were. Givens rotations choose the
 * Q that fills the direct channel with zeros, which halves the work of F. */
#include <math.h>

#include "problems/mimo/network.h"

/* Real arithmetic, because C's complex products need not round alike everywhere. */
static Entry sum_of_products(Entry a, Entry x, Entry b, Entry y) {
  return (Entry){(a.re * x.re - a.im * x.im) + (b.re * y.re - b.im * y.im),
                 (a.re * x.im + a.im * x.re) + (b.re * y.im + b.im * y.re)};
}

static Entry *channel_row(const Network *network, int rx, int tx, int row) {
  return (Entry *)(network->channels + channel_offset(network, rx, tx)) +
         row * network->links[tx].tx_antennas;
}

/* The unitary [b −a; ā b̄] on this row and the next, of all the receiver's channels. */
static void rotate(Network *network, int rx, int row, Entry a, Entry b) {
  for (int tx = 0; tx < network->count; tx++) {
    Entry *upper = channel_row(network, rx, tx, row),
          *lower = channel_row(network, rx, tx, row + 1);
    for (int c = 0; c < network->links[tx].tx_antennas; c++) {
      const Entry x = upper[c], y = lower[c];
      upper[c] = sum_of_products(b, x, (Entry){-a.re, -a.im}, y);
      lower[c] = sum_of_products((Entry){a.re, -a.im}, x, (Entry){b.re, -b.im}, y);
    }
  }
}

/* Moves an entry of the direct channel into the one below it. */
static void push_down(Network *network, int rx, int row, int column) {
  Entry *entry = channel_row(network, rx, rx, row) + column;
  Entry a = *entry, b = channel_row(network, rx, rx, row + 1)[column];
  if (a.re == 0 && a.im == 0) return;
  /* With a largest part of 1, the norm neither overflows nor vanishes. */
  const double largest = fmax(fmax(fabs(a.re), fabs(a.im)), fmax(fabs(b.re), fabs(b.im)));
  a = (Entry){a.re / largest, a.im / largest}, b = (Entry){b.re / largest, b.im / largest};
  const double norm = sqrt((a.re * a.re + a.im * a.im) + (b.re * b.re + b.im * b.im));
  rotate(network, rx, row, (Entry){a.re / norm, a.im / norm}, (Entry){b.re / norm, b.im / norm});
  *entry = (Entry){0, 0};
}

void receiver_turn(Network *network, int rx) {
  Link *link = &network->links[rx];
  const int n = link->rx_antennas, m = link->tx_antennas;
  link->turned = (is_small(n) && is_small(m)) || (n == m && n <= LARGEST_FACTORED);
  for (int column = m - 1; link->turned && column >= 0; column--)
    for (int row = 0; row < first_step(n, m, column); row++) push_down(network, rx, row, column);
}
