/* F and the throughputs of the MIMO game:
 *   F_i = −H_ii† (I + interference + signal)⁻¹ H_ii
 *   R_i = log det(I + interference + signal) − log det(I + interference) */
#include <string.h>

#include "kernels/backends.h"
#include "problems/blocks.h"
#include "problems/mimo/network.h"

/* With shared channels X → H X H† is one real matrix: m²n² multiply-adds, against 4m²n + 2mn² and
 * some overhead for the two complex products. It pays for few antennas, and far less once the
 * matrices outgrow the cache. The choice changes the last bits, so it must not depend on the CPU.
 */
bool field_prefers_maps(const Network *network) {
  double m1 = 0, m2 = 0, n1 = 0, n2 = 0; /* sums of the antenna counts, and of their squares */
  for (const Link *link = network->links; link < network->links + network->count; link++) {
    m1 += link->tx_antennas, m2 += link->tx_antennas * link->tx_antennas;
    n1 += link->rx_antennas, n2 += link->rx_antennas * link->rx_antennas;
  }
  const double mapped = m2 * n2,
               multiplied = 4 * m2 * n1 + 2 * m1 * n2 + 60.0 * network->count * network->count;
  return !network->per_path && mapped * (mapped * sizeof(double) > 256e3 ? 4 : 1) <= multiplied;
}

static ComplexMatrix channel_in(const Network *network, const double *channels, size_t lanes,
                                int rx, int tx) {
  return (ComplexMatrix){network->links[rx].rx_antennas, network->links[tx].tx_antennas,
                         channels + channel_offset(network, rx, tx) * lanes,
                         .shared = !network->per_path,
                         .staircase = rx == tx && network->links[rx].turned};
}

static ComplexMatrix channel(const Batch *batch, int rx, int tx) {
  const Network *network = batch->model->data;
  return network->per_path ? channel_in(network, batch->state, batch->lanes, rx, tx)
                           : channel_in(network, network->channels, 1, rx, tx);
}

/* Column c of the map is the image of the packed matrix with a 1 at c. */
static void tabulate(const ComplexMatrix *h, double *map, double *work) {
  const size_t rows = (size_t)h->rows * h->rows, columns = (size_t)h->columns * h->columns;
  for (size_t c = 0; c < columns; c++) {
    memset(work, 0, columns * sizeof *work);
    work[c] = 1;
    scalar_kernels.add_congruences(h, 1, work, &(double *){map + c * rows}, work + columns);
  }
}

static bool build_maps(Model *model, Network *network, Error *error) {
  double *work, *entries;
  if (!ALLOCATE(&model->arena, work, 2 * kernel_scratch_length(model->widest), error) ||
      !ALLOCATE(&model->arena, entries, network->signal_offset * model->dimension, error))
    return false;
  for (int rx = 0; rx < network->count; rx++) {
    Link *link = &network->links[rx];
    const size_t n = link->rx_antennas, m = link->tx_antennas, own = model->blocks[rx].offset;
    link->map = (RealMap){n * n, model->dimension, own, own + m * m, entries};
    for (int tx = 0; tx < network->count; tx++) {
      const ComplexMatrix h = channel_in(network, network->channels, 1, rx, tx);
      tabulate(&h, entries + model->blocks[tx].offset * n * n, work);
    }
    entries += n * n * model->dimension;
  }
  return true;
}

bool field_build(Model *model, Error *error) {
  Network *network = model->data;
  if (network->per_path) return true;
  if (!ALLOCATE(&model->arena, network->channels, channels_length(network), error)) return false;
  for (int rx = 0; rx < network->count; rx++) {
    for (int tx = 0; tx < network->count; tx++)
      channel_draw(network, 0, rx, tx, 1, network->channels + channel_offset(network, rx, tx));
    receiver_turn(network, rx);
  }
  return !network->mapped || build_maps(model, network, error);
}

void field_begin(Batch *batch) {
  const Network *network = batch->model->data;
  if (!network->per_path) return;
  const double work = 200.0 * batch->lanes * network->most_rx * network->most_tx;
  for (int rx = 0; rx < network->count; rx++)
    for (int tx = 0; tx < network->count && batch_proceed(batch, work); tx++)
      for (int lane = 0; lane < batch->lanes; lane++)
        channel_draw(network, batch->set.path[lane], rx, tx, batch->lanes,
                     batch->state + channel_offset(network, rx, tx) * batch->lanes + lane);
}

/* Where they start in a point, in doubles. */
static size_t interference_at(const Batch *batch, int link) {
  const Network *network = batch->model->data;
  return (batch->model->dimension + network->links[link].image_offset) * batch->lanes;
}

static size_t signal_at(const Batch *batch, int link) {
  const Network *network = batch->model->data;
  return interference_at(batch, link) + network->signal_offset * batch->lanes;
}

static void lift_by_maps(Batch *batch, double *point) {
  const Network *network = batch->model->data;
  for (int k = 0; k < network->count; k++)
    batch->kernels->linear_map(&network->links[k].map, point, point + interference_at(batch, k),
                               point + signal_at(batch, k));
}

static void lift_by_products(Batch *batch, double *point) {
  const int links = batch->model->block_count, group = batch->model->widest <= 64 ? MAX_GROUP : 1;
  const double work = group * kernel_work(batch->model->widest);
  memset(point + interference_at(batch, 0), 0,
         batch->model->image_length * batch->lanes * sizeof *point);
  for (int tx = 0; tx < links; tx++)
    for (int rx = 0; rx < links && batch_proceed(batch, work);) {
      ComplexMatrix h[MAX_GROUP];
      double *sums[MAX_GROUP];
      int count = 0;
      for (; count < group && rx < links; count++, rx++) {
        h[count] = channel(batch, rx, tx);
        sums[count] = point + (tx == rx ? signal_at(batch, rx) : interference_at(batch, rx));
      }
      batch->kernels->add_congruences(h, count, point + block_at(batch, tx), sums, batch->scratch);
    }
}

void field_lift(Batch *batch, double *point) {
  const Network *network = batch->model->data;
  (network->mapped ? lift_by_maps : lift_by_products)(batch, point);
}

/* The direct channels of the links from `first` that one kernel call can take; returns how many. */
static int alike_channels(const Batch *batch, int first, ComplexMatrix h[MAX_GROUP]) {
  const int most = MIN(batch->model->widest <= LARGEST_GROUPED ? MAX_GROUP : 1,
                       batch->model->block_count - first);
  int count = 0;
  for (; count < most; count++) {
    h[count] = channel(batch, first + count, first + count);
    if (h[count].rows != h->rows || h[count].columns != h->columns) break;
  }
  return count;
}

/* Sets out_i = −H_ii† W⁻¹ H_ii, where W holds the link's own signal or not. */
static void gradients(Batch *batch, const double *point, bool with_signal, double *out,
                      double *rates) {
  const double work = kernel_work(batch->model->widest);
  ComplexMatrix h[MAX_GROUP];
  for (int k = 0, count = 0;
       k < batch->model->block_count && batch_proceed(batch, MAX(count, 1) * work); k += count) {
    count = alike_channels(batch, k, h);
    batch->kernels->log_det_gradients(
        h, count, point + interference_at(batch, k),
        with_signal ? point + signal_at(batch, k) : NULL, out + block_at(batch, k),
        rates ? rates + (size_t)k * batch->lanes : NULL, batch->scratch);
  }
}

void field_evaluate(Batch *batch, const double *point, double *f, double *measurements) {
  const size_t links = batch->model->block_count;
  gradients(batch, point, true, f, measurements);
  if (measurements) batch->kernels->sum(links, measurements, measurements + links * batch->lanes);
}

void field_gains(Batch *batch, const double *point, double *out) {
  gradients(batch, point, false, out, NULL);
  for (size_t k = 0; k < batch->model->dimension * batch->lanes; k++) out[k] = -out[k];
}
