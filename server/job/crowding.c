#include "job/crowding.h"

#include <math.h>

static const double LOOK_SECONDS = 0.02, SHORTEST_PAUSE = 0.25, LONGEST_PAUSE = 4;
static const double CROWDED = 0.35; /* threads that wait for a core, as a mean over time */
enum { STRIKES = 3 };               /* a new thread may share a core until the system moves it */

static void judge(job_crowding *crowding, int threads, double waiting, double now) {
    crowding->strikes = waiting > CROWDED ? crowding->strikes + 1 : 0;
    if (crowding->strikes == 0 && now > crowding->until + LONGEST_PAUSE)
        crowding->pause = 0;
    if (crowding->strikes < STRIKES)
        return;
    crowding->strikes = 0;
    crowding->limit = (int)fmax(1, threads - ceil(waiting - CROWDED));
    crowding->pause = fmin(fmax(2 * crowding->pause, SHORTEST_PAUSE), LONGEST_PAUSE);
    crowding->until = now + crowding->pause;
}

static int allowed(const job_crowding *crowding, int offered, double now) {
    return now < crowding->until && crowding->limit < offered ? crowding->limit : offered;
}

int job_crowding_threads(job_crowding *crowding, int offered, double now, double (*waited)(void)) {
    const int threads = allowed(crowding, offered, now);
    if (threads <= 1) {
        crowding->looked = 0;
    } else if (crowding->looked == 0 || now - crowding->looked >= LOOK_SECONDS) {
        const double total = waited();
        if (crowding->looked != 0)
            judge(crowding, threads, (total - crowding->waited) / (now - crowding->looked), now);
        crowding->looked = now;
        crowding->waited = total;
    }
    return allowed(crowding, offered, now);
}
