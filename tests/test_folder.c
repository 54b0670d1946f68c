/* Replacing a folder's files together, whatever happens meanwhile. */
#include "io/support/folder.h"
#include "tests/support/folders.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Each call that changes the disk is a step, and one of them goes wrong. */
static struct {
    int steps_left; /* 0 for no mishap */
    bool fatal;     /* the process is killed; otherwise the call fails */
} mishap;

static bool step_works(void)
{
    if (mishap.steps_left == 0 || --mishap.steps_left > 0)
        return true;
    if (mishap.fatal)
        raise(SIGKILL);
    errno = ENOSPC;
    return false;
}

int real_renameat(int, const char *, int, const char *) __asm__("__real_renameat");
int real_unlinkat(int, const char *, int) __asm__("__real_unlinkat");
int real_mkdirat(int, const char *, mode_t) __asm__("__real_mkdirat");
int shaky_renameat(int from, const char *name, int to, const char *as) __asm__("__wrap_renameat");
int shaky_unlinkat(int folder, const char *name, int flags) __asm__("__wrap_unlinkat");
int shaky_mkdirat(int folder, const char *name, mode_t mode) __asm__("__wrap_mkdirat");
int shaky_fsync(int file) __asm__("__wrap_fsync");

int shaky_renameat(int from, const char *name, int to, const char *as)
{
    return step_works() ? real_renameat(from, name, to, as) : -1;
}

int shaky_unlinkat(int folder, const char *name, int flags)
{
    return step_works() ? real_unlinkat(folder, name, flags) : -1;
}

int shaky_mkdirat(int folder, const char *name, mode_t mode)
{
    return step_works() ? real_mkdirat(folder, name, mode) : -1;
}

/* No power is cut here, so the wait for the disk is saved. */
int shaky_fsync(int file)
{
    (void)file;
    return step_works() ? 0 : -1;
}

/* Version '1' of the set has the files a, b and z, and version '2' has a, c and z. */
static const char *const NAMES[] = {"a", "b", "c", "z"};

static exi_status stage(exi_folder *folder, const char *path, char version)
{
    const exi_span content = {(const uint8_t *)&version, 1};
    exi_status status = exi_folder_open(folder, path, NULL, NULL);
    for (int i = 0; i < 4 && status == EXI_OK; i++) {
        const bool absent = i == (version == '1' ? 2 : 1);
        status = (absent ? exi_folder_retire : exi_folder_claim)(folder, NAMES[i], NULL);
        if (status == EXI_OK && !absent)
            status = exi_folder_write(folder, NAMES[i], &content, 1, NULL);
    }
    return status;
}

static exi_status write_version(const char *path, char version)
{
    exi_folder folder;
    exi_status status = stage(&folder, path, version);
    if (status == EXI_OK)
        status = exi_folder_commit(&folder, NULL);
    exi_folder_close(&folder);
    return status;
}

/* The version of each file, with '-' for one that is not there. */
typedef struct versions {
    char text[5];
} versions;

static versions look(desk *d)
{
    versions found = {"----"};
    for (int i = 0; i < 4; i++) {
        exi_bytes file = {0};
        if (exi_file_read(desk_path(d, NAMES[i]), NULL, &file, NULL) == EXI_OK)
            found.text[i] = (char)file.data[0];
        exi_bytes_free(&file);
    }
    return found;
}

static exi_status visit(const char *path, char version)
{
    (void)version;
    exi_folder folder;
    const exi_status status = exi_folder_visit(&folder, path, NULL, NULL);
    exi_folder_close(&folder);
    return status;
}

/* Returns whether the action lasted until the step at which it was to be killed. */
static bool kill_at(int step, exi_status (*action)(const char *, char), desk *d)
{
    const pid_t child = fork();
    require(child >= 0);
    if (child == 0) {
        mishap.steps_left = step;
        mishap.fatal = true;
        _exit(action(d->folder, '2') != EXI_OK);
    }
    int status;
    require(waitpid(child, &status, 0) == child);
    require(WIFSIGNALED(status) || WEXITSTATUS(status) == 0);
    const versions now = look(d);
    assert_false(strchr(now.text, '1') && strchr(now.text, '2'));
    return WIFSIGNALED(status);
}

static void a_kill_at_any_step_is_undone(void **state)
{
    desk *d = *state;
    desk_write_text(d, "mine", "a user's file");
    int undone = 0;
    for (int step = 1, killed = true; killed; step++) {
        assert_int_equal(write_version(d->folder, '1'), EXI_OK);
        killed = kill_at(step, write_version, d);
        const versions left = look(d);
        /* The last file vouches for the rest. */
        assert_true(left.text[3] == '-' || !strcmp(left.text, "11-1") ||
                    !strcmp(left.text, "2-22"));
        /* The undoing is killed too, a little later each time. */
        for (int later = 1; kill_at(later, visit, d);)
            later++;
        const bool all_arrived = strcmp(left.text, "2-22") == 0;
        if (!all_arrived || strcmp(look(d).text, "2-22") != 0)
            assert_string_equal(look(d).text, "11-1");
        undone += strcmp(left.text, look(d).text) != 0;
        assert_int_equal(desk_count_files(d, "."), 4);
    }
    assert_string_equal(look(d).text, "2-22");
    assert_true(undone >= 6);
}

static void a_failure_at_any_step_changes_nothing(void **state)
{
    desk *d = *state;
    int failures = 0;
    for (int step = 1, struck = true; struck; step++) {
        assert_int_equal(write_version(d->folder, '1'), EXI_OK);
        assert_int_equal(desk_count_files(d, "."), 3);
        mishap.steps_left = step;
        const exi_status status = write_version(d->folder, '2');
        struck = mishap.steps_left == 0;
        mishap.steps_left = 0;
        failures += status != EXI_OK;
        assert_string_equal(look(d).text, status == EXI_OK ? "2-22" : "11-1");
    }
    assert_true(failures >= 12);
}

static void a_living_writer_is_left_alone(void **state)
{
    desk *d = *state;
    exi_folder slow;
    assert_int_equal(stage(&slow, d->folder, '1'), EXI_OK);
    assert_int_equal(write_version(d->folder, '2'), EXI_OK);
    assert_int_equal(exi_folder_commit(&slow, NULL), EXI_OK);
    exi_folder_close(&slow);
    assert_string_equal(look(d).text, "11-1");
    assert_int_equal(desk_count_files(d, "."), 3);
}

static void writers_and_a_reader_take_turns(void **state)
{
    enum {
        ROUNDS = 30
    };
    desk *d = *state;
    assert_int_equal(write_version(d->folder, '1'), EXI_OK);
    for (int writer = 0; writer < 2; writer++) {
        if (fork() != 0)
            continue;
        int round = 0;
        while (round < ROUNDS && write_version(d->folder, "12"[writer]) == EXI_OK)
            round++;
        _exit(round < ROUNDS);
    }
    for (int running = 2; running > 0;) {
        exi_folder folder;
        assert_int_equal(exi_folder_visit(&folder, d->folder, NULL, NULL), EXI_OK);
        const versions now = look(d);
        exi_folder_close(&folder);
        assert_string_equal(now.text, now.text[0] == '1' ? "11-1" : "2-22");
        int status = 0;
        running -= waitpid(-1, &status, WNOHANG) != 0;
        assert_int_equal(status, 0);
    }
    assert_int_equal(desk_count_files(d, "."), 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        desk_test(a_kill_at_any_step_is_undone),
        desk_test(a_failure_at_any_step_changes_nothing),
        desk_test(a_living_writer_is_left_alone),
        desk_test(writers_and_a_reader_take_turns),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
