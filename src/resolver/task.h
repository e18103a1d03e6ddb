/* One question: answered from a cache, by another lookup's exchange, or by one of its own. */
#ifndef STUBBORN_RESOLVER_TASK_H
#define STUBBORN_RESOLVER_TASK_H

#include "resolver/errand.h"
#include "resolver/inquiry.h"

enum task_state { TASK_NEW, TASK_WAITING, TASK_ASKING, TASK_DONE };

struct task {
	struct task *next;
	struct errand *errand;
	struct flight_key key;
	enum purpose purpose;
	enum task_state state;
	const struct answer *answer; /* once done; the task's to release */
	/* The lookup began with it, so if the budget runs out, that is this name's doing. */
	bool original;
	bool hurried;    /* take a denial at once, from whichever server */
	bool keeps_case; /* the name has turned out to be private */

	struct seat seat;
	struct flight flight;
	struct inquiry *inquiry;
	uint64_t asked;
	uint8_t name[];
};

/* Copies the key's name. */
MUST_CHECK struct task *task_new(struct errand *errand, const struct flight_key *key,
				 enum purpose purpose);
void task_free(struct task *task);

void task_step(struct task *task);
uint64_t task_next_time(const struct task *task);

/* A guess has turned out to be needed. */
void task_promote(struct task *task, enum purpose purpose);

/* Ends the task with `answer`, which it takes over, and tells nobody else. */
void task_settle(struct task *task, const struct answer *answer);

/* Ends an unfinished task with a failure, and tells nobody else. */
void task_give_up(struct task *task, enum reason reason);

#endif
