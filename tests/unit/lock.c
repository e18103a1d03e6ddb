#include "os/lock.h"

#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cache/table.h"
#include "support/values.h"

static struct table table;
static struct table_entry entry;

static void release_nothing(struct table_entry *unused)
{
	(void)unused;
}

static void fill_table(void)
{
	entry = (struct table_entry){ .name = domain("a"), .type = TYPE_A, .expires = 2 };
	table_init(&table, 1000, 1, release_nothing);
	lock_take();
	table_insert(&table, &entry);
	lock_release();
}

static bool has_entry(void)
{
	bool found;

	lock_take();
	found = table_first(&table, entry.name, TYPE_A, 1);
	lock_release();
	return found;
}

static bool in_child(bool (*question)(void))
{
	const pid_t child = fork();
	int status;

	if (!child) {
		alarm(60);
		_exit(question());
	}
	cr_assert(child > 0 && waitpid(child, &status, 0) == child && WIFEXITED(status));
	return WEXITSTATUS(status);
}

Test(lock, a_child_keeps_what_nobody_was_changing)
{
	fill_table();
	cr_assert(in_child(has_entry));
}

Test(lock, a_child_abandons_what_may_be_half_changed)
{
	fill_table();
	lock_take();
	cr_assert_not(in_child(has_entry));
	lock_release();
	cr_assert(has_entry());
}

static void (*older_prepare_handler)(void), (*older_child_handler)(void);

static void prepare(void)
{
	if (older_prepare_handler)
		older_prepare_handler();
}

static void start_child(void)
{
	if (older_child_handler)
		older_child_handler();
}

/* Before the lock's own constructor. */
__attribute__((constructor(101))) static void register_older_handlers(void)
{
	pthread_atfork(prepare, NULL, start_child);
}

static bool found_by_handler = true;

static void look_in_handler(void)
{
	alarm(60);
	found_by_handler = has_entry();
}

static bool was_found_by_handler(void)
{
	return found_by_handler;
}

Test(lock, an_older_fork_handler_can_take_it_in_the_child)
{
	older_child_handler = look_in_handler;
	fill_table();
	lock_take();
	cr_assert_not(in_child(was_found_by_handler));
	lock_release();
}

static atomic_bool work_is_done;

static void *finish_work(void *unused)
{
	usleep(20000);
	atomic_store(&work_is_done, true);
	lock_allow_fork();
	return unused;
}

static bool is_work_done(void)
{
	return atomic_load(&work_is_done);
}

Test(lock, fork_waits_for_work_that_defers_it)
{
	pthread_t thread;

	lock_defer_fork();
	cr_assert(!pthread_create(&thread, NULL, finish_work, NULL));
	cr_assert(in_child(is_work_done));
	pthread_join(thread, NULL);
}

static void work_in_handler(void)
{
	lock_defer_fork();
	finish_work(NULL);
}

Test(lock, an_older_fork_handler_gets_past_the_gate)
{
	older_prepare_handler = work_in_handler;
	cr_assert(in_child(is_work_done));
}
