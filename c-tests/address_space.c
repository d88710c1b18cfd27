/* Every scenario under a rising limit on the address space, which binds thread stacks and the
 * library's dependencies too. Each run is in a fresh child. */
#define _GNU_SOURCE
#include "scenarios.h"
#include <malloc.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static size_t address_space(void) {
    FILE *file = fopen("/proc/self/statm", "r");
    size_t pages;
    CHECK(file && fscanf(file, "%zu", &pages) == 1 && !fclose(file));
    return pages * (size_t)sysconf(_SC_PAGESIZE);
}

static int succeeds_within(size_t room, int scenario, scene s, uint64_t expected) {
    int outcome;
    pid_t child = fork();
    if (child == 0) {
        struct rlimit limit;
        limit.rlim_cur = limit.rlim_max = address_space() + room;
        CHECK(setrlimit(RLIMIT_AS, &limit) == 0);
        pilaster_status status = play(scenario, &s);
        CHECK(status == PILASTER_ERR_MEMORY || (status == PILASTER_OK && s.digest == expected));
        _exit(status == PILASTER_OK ? 0 : 2);
    }
    CHECK(waitpid(child, &outcome, 0) == child && WIFEXITED(outcome) && WEXITSTATUS(outcome) != 1);
    return WEXITSTATUS(outcome) == 0;
}

int main(void) {
    static char letters[280000];
    mallopt(M_MMAP_THRESHOLD, 4096);
    for (int scenario = 0; scenario < SCENARIOS; scenario++) {
        if (!needs_memory(scenario) && !is_catalog_query(scenario)) continue;
        scene s = stage(letters, is_stream(scenario) ? 60000 : sizeof letters, 50000, 2, FIBONACCI, 16);
        uint64_t expected = right_answer(scenario, s);
        size_t refusals = 0;
        s.options.threads = 2, s.options.memory_limit = 1 << 28;
        for (size_t room = 0; room < (size_t)1 << 25; room += room / 2 + 20000)
            refusals += !succeeds_within(room, scenario, s, expected);
        CHECK(refusals > 0 && succeeds_within((size_t)1 << 30, scenario, s, expected));
    }
    return 0;
}
