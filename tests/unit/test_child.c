/* Starting processes. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/child.h"

static bool stop_newborns;

static void maybe_stop(void) {
    if (stop_newborns)
        kill(getpid(), SIGSTOP);
}

static pid_t start_shell(const char *script, const child_descriptor *descriptors, int count) {
    pid_t pid = child_start("sh", (const char *[]){"sh", "-c", script, NULL}, environ, descriptors, count);
    assert_true(pid > 0);
    return pid;
}

static void a_child_that_hangs_before_its_program_loads_does_not_hold_its_parent(void **state) {
    (void)state;
    assert_int_equal(pthread_atfork(NULL, NULL, maybe_stop), 0);
    stop_newborns = true;
    pid_t pid = start_shell("exit 7", NULL, 0);
    stop_newborns = false;
    int status;
    assert_int_equal(waitpid(pid, &status, WUNTRACED), pid);
    assert_true(WIFSTOPPED(status));
    kill(pid, SIGCONT);
    assert_int_equal(child_wait(pid), W_EXITCODE(7, 0));
}

static void a_child_gets_the_listed_descriptors_and_no_others(void **state) {
    (void)state;
    int ends[2];
    assert_int_equal(pipe2(ends, O_CLOEXEC), 0);
    int kept = fcntl(ends[1], F_DUPFD_CLOEXEC, 50), other = fcntl(ends[1], F_DUPFD_CLOEXEC, 51);
    assert_true(kept == 50 && other == 51);
    const child_descriptor descriptors[] = {{ends[1], STDOUT_FILENO}, {kept, kept}};
    pid_t pid = start_shell("test -e /dev/fd/50 && test ! -e /dev/fd/51 && printf ok", descriptors, 2);
    assert_int_equal(child_wait(pid), 0);
    char text[8] = "";
    assert_int_equal(read(ends[0], text, sizeof text - 1), 2);
    assert_string_equal(text, "ok");
    close(ends[0]), close(ends[1]), close(kept), close(other);
}

static void a_missing_program_shows_in_the_status(void **state) {
    (void)state;
    const char *arguments[] = {"petrov-no-such-program", NULL};
    assert_int_equal(child_wait(child_start(arguments[0], arguments, environ, NULL, 0)),
                     W_EXITCODE(CHILD_NOT_LOADED, 0));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_child_that_hangs_before_its_program_loads_does_not_hold_its_parent),
        cmocka_unit_test(a_child_gets_the_listed_descriptors_and_no_others),
        cmocka_unit_test(a_missing_program_shows_in_the_status),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
