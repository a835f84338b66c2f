/* The writer's transactions, and what the queue makes of the rows. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/disk.h"
#include "queue/queue.h"
#include "store/jobs.h"

struct fixture {
    char folder[32];
    struct store *store;
    struct queue *queue;
    struct executor executor;
};

static void do_nothing(struct executor *executor) {
    (void)executor;
}

static int open_fixture(void **state) {
    struct fixture *fixture = *state = malloc(sizeof *fixture);
    assert_non_null(fixture);
    *fixture = (struct fixture){.folder = "/tmp/petrov-store-XXXXXX", .executor.wake = do_nothing};
    assert_non_null(mkdtemp(fixture->folder));
    fixture->store = store_open(fixture->folder);
    fixture->queue = queue_create(fixture->store, (job_limits){0});
    return queue_start(fixture->queue, &fixture->executor);
}

static int close_fixture(void **state) {
    struct fixture *fixture = *state;
    store_close(fixture->store);
    queue_free(fixture->queue);
    disk_remove(fixture->folder);
    free(fixture);
    return 0;
}

static int64_t ask(const struct fixture *fixture, const char *sql) {
    struct db *db = store_read(fixture->store);
    int64_t value = db_integer(db, sql, "");
    assert_int_equal(store_release(fixture->store, db), STORE_OK);
    return value;
}

struct script {
    const char *sql;
    bool wanted;
    store_status status;
};

static bool run_script(struct db *db, void *context) {
    db_script(db, ((struct script *)context)->sql);
    return ((struct script *)context)->wanted;
}

static void note_status(void *context, store_status status) {
    ((struct script *)context)->status = status;
}

static void write_sql(const struct fixture *fixture, const char *sql) {
    assert_int_equal(store_write(fixture->store, run_script, &(struct script){.sql = sql, .wanted = true}),
                     STORE_OK);
}

#define ADD_TASK(name) "INSERT INTO tasks (name, created) VALUES ('" name "', 0);"

static void a_change_that_fails_takes_no_other_with_it(void **state) {
    struct fixture *fixture = *state;
    struct script scripts[] = {{.sql = ADD_TASK("a"), true},
                               {.sql = ADD_TASK("b"), false},
                               {.sql = ADD_TASK("c") ADD_TASK("a"), true},
                               {.sql = ADD_TASK("d") "SELECT * FROM nowhere", true},
                               {.sql = ADD_TASK("e"), true}};
    const store_status expected[] = {STORE_OK, STORE_REFUSED, STORE_CONFLICT, STORE_FAILED, STORE_OK};
    for (int i = 0; i < 5; i++)
        assert_true(store_write_later(fixture->store, run_script, note_status, &scripts[i]));
    store_flush(fixture->store);
    for (int i = 0; i < 5; i++)
        assert_int_equal(scripts[i].status, expected[i]);
    assert_true(ask(fixture, "SELECT group_concat(name, '') = 'ae' FROM tasks"));
}

#define ADD_STUDY(seq, state)                                                                                \
    "INSERT INTO studies (seq, id, state, created, members, first_job, inputs) "                             \
    "VALUES (" #seq ", 's" #seq "', '" state "', 1, 0, 0, '[]');"

static bool insert_job(struct db *db, void *job) {
    return jobs_insert(db, job);
}

static void add_job(const struct fixture *fixture, int64_t lane, double memory) {
    char id[ID_SIZE];
    id_create(id);
    new_job job = {.id = id, .lane = lane, .created = 1, .memory = memory};
    assert_int_equal(store_write(fixture->store, insert_job, &job), STORE_OK);
}

static void lanes_take_turns_and_a_large_job_keeps_its_turn(void **state) {
    struct fixture *fixture = *state;
    write_sql(fixture,
              ADD_STUDY(1, "live") ADD_STUDY(2, "loading") ADD_STUDY(3, "live") ADD_STUDY(4, "deleted"));
    for (int round = 0; round < 2; round++)
        for (int lane = 4; lane >= LANE_MODELS; lane--)
            add_job(fixture, lane, lane == 3 ? 100 : 1);
    const int64_t order[] = {LANE_SINGLE, LANE_SINGLE, 1, 3, LANE_MODELS, 1, 3, LANE_MODELS};
    for (size_t i = 0; i < sizeof order / sizeof *order; i++) {
        if (order[i] == 3)
            assert_null(queue_claim(fixture->queue, 99));
        assert_int_equal(queue_claim(fixture->queue, 100)->lane, order[i]);
    }
    assert_null(queue_claim(fixture->queue, INFINITY));
}

static void end_job(struct queue *queue, struct claim *claim) {
    json_t *event =
        json_pack("[s, s, {s:s, s:[{s:i}]}]", claim->id, "end", "status", "done", "levels", "level", 0);
    assert_true(queue_report(queue, claim, event));
    json_decref(event);
}

/* Claims, ends, deaths and cancels in a seeded order, with the writer lagging behind. */
static void every_job_ends_once_and_the_counts_agree(void **state) {
    enum { JOBS = 200, HANDS = 4 };
    struct fixture *fixture = *state;
    write_sql(fixture, "WITH RECURSIVE n(i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM n WHERE i < 200) "
                       "INSERT INTO jobs (id, lane, created, memory, seconds) SELECT i, 0, 1, 0, 0 FROM n");
    struct claim *hands[HANDS] = {0};
    int ends[JOBS + 1] = {0}, deaths[JOBS + 1] = {0};
    unsigned seed = 1;
    while (ask(fixture, "SELECT queued + running FROM lanes WHERE lane = 0")) {
        struct claim **hand = &hands[rand_r(&seed) % HANDS];
        int event = rand_r(&seed) % 20;
        if (!*hand) {
            *hand = queue_claim(fixture->queue, INFINITY);
        } else if (event == 0) {
            assert_int_equal(queue_cancel_job(fixture->queue, (*hand)->seq), STORE_OK);
            assert_true(queue_is_withdrawn(fixture->queue, *hand));
        } else if (event < 8) {
            assert_in_range(++deaths[(*hand)->seq], 1, 3);
            queue_release(fixture->queue, *hand, RELEASE_STRIKE, "a test");
            *hand = NULL;
        } else {
            assert_int_equal(++ends[(*hand)->seq], 1);
            end_job(fixture->queue, *hand);
            *hand = NULL;
        }
    }
    assert_true(ask(fixture,
                    "SELECT min(done, failed, cancelled) > 0 AND (done, failed, cancelled) = (SELECT "
                    "sum(status = 'done'), sum(strikes = 3), sum(status = 'cancelled') FROM jobs) "
                    "FROM lanes WHERE lane = 0"));
    assert_true(ask(fixture, "SELECT (SELECT count(*) FROM results) = done FROM lanes WHERE lane = 0"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_change_that_fails_takes_no_other_with_it, open_fixture,
                                        close_fixture),
        cmocka_unit_test_setup_teardown(lanes_take_turns_and_a_large_job_keeps_its_turn, open_fixture,
                                        close_fixture),
        cmocka_unit_test_setup_teardown(every_job_ends_once_and_the_counts_agree, open_fixture,
                                        close_fixture),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
