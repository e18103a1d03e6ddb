/*
 * Fails each allocation or system call of a subject in turn. Every trial is a process of its own,
 * and becomes one line of output:
 *
 *     KIND  SPAN  NUMBER  FIRST CALL THAT FAILED  WAIT STATUS  NOTE...     (separated by tabs)
 *
 * SWEEP_FAULT names the kind and the span. Of the numbers from 1 on, every SWEEP_STRIDE-th is
 * tried, until the subject no longer gets that far. Number 0 is a trial without a fault.
 */
#ifndef STUBBORN_TESTS_FAULTS_H
#define STUBBORN_TESTS_FAULTS_H

#include <stdatomic.h>
#include <stdbool.h>
#include <sys/types.h>

#include "../programs/check.h"

enum fault_kind {
	FAULT_ALLOCATION,
	FAULT_SHORTAGE,     /* ENOMEM, EMFILE and their like */
	FAULT_BREAKAGE,     /* EIO */
	FAULT_REFUSAL,      /* EPERM */
	FAULT_INTERRUPTION, /* EINTR */
	FAULT_DELAY,        /* EAGAIN */
	FAULT_KINDS,
};

/* In memory that a subject shares with the process that watches it. */
struct trial {
	enum fault_kind kind;
	long first, last; /* the calls that fail, among those that can in this way */
	atomic_bool armed;
	atomic_long calls;
	unsigned lane;
	pid_t subject;
	char failed[32];
	size_t notes_size;
	char notes[2048];
};

extern struct trial *trial;

/* A subject has its own copy, and may change it. */
#define SETTINGS_PATH "/etc/stubborn.conf"

/*
 * Returns once for each trial, in a new process, which sets `armed` around what it tests and then
 * exits. Meanwhile `attend`, if given, runs in its parent. At most one trial runs in each lane.
 */
void sweep(void (*attend)(void));

enum { OUTCOME_SIZE = 128 };

/* Once the faults have stopped: notes each new outcome, until it is the one in SWEEP_TRUTH. */
void sweep_recover(void (*look_up)(char outcome[OUTCOME_SIZE]));

/* A variable of the environment that must be set. */
const char *sweep_setting(const char *name);

/* Counts a call, and returns whether it is to fail. */
bool sweep_strikes(const char *call);

/* Makes no system call and no allocation. */
__attribute__((format(printf, 1, 2))) void note(const char *format, ...);

/* Has a new thread decide on each system call of this thread's descendants. */
void calls_intercept(void);

/* The allocations of the loaded objects that SWEEP_SPARED names will not fail. */
void heap_begin_sweep(void);
void heap_begin_trial(void);

/* Notes each block of the heap that no pointer leads to. The main thread's stack does not count. */
void heap_note_leaks(void);

#endif
