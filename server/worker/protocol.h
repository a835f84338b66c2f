/* What `petrov worker` reads and writes: one JSON value a line, so that pipes and files both serve.
 *
 * An order is an object. `job` may be left out when it is that of the order before.
 *
 *     {"id", "job", "inputs": {pointer: value} or null, "folder", "meshes": folder, "mesh_checksum": CRC-32,
 *      "memory_limit": bytes, "time_limit": seconds, "stop": the path of a file that cancels the job}
 *
 * An event is an array [id, kind, value]:
 *
 *     "progress"  {fraction, level, seconds_left}, a few times a second at most
 *     "result"    {expected_eoc, warnings, levels}: all that is known so far
 *     "end"       the same, with `status` (done, failed or cancelled), `error` and `series`
 *
 * Events replace each other, so reading them twice does no harm. Files are durable before "end" is written.
 * A worker that passes a limit or is cancelled in mid-run writes "end" with `cut_short` set, and exits
 * with WORKER_EXIT_RETIRED; the orders after that one are untouched. At the end of its input it exits with 0.
 */
#ifndef WORKER_PROTOCOL_H
#define WORKER_PROTOCOL_H

enum { WORKER_EXIT_RETIRED = 3 };

/* Memory that a daemon shares with its local workers. */
typedef struct {
    int threads;             /* the most that one job may ever use */
    _Atomic int threads_now; /* each running job's share of them */
} worker_board;

#endif
