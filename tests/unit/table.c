#include "cache/table.h"
#include "support/heap.h"
#include "support/values.h"

enum { COST = 1000, ROOM_FOR_THREE = 3500, LATER = 5000 };

static struct table table;
static unsigned released;

static void count_release(struct table_entry *entry)
{
	(void)entry;
	released++;
}

static struct table_entry *insert(const char *name, size_t cost)
{
	struct table_entry *entry = scratch(sizeof *entry);

	*entry = (struct table_entry){
		.name = domain(name), .type = TYPE_A, .cost = cost, .expires = LATER
	};
	table_insert(&table, entry);
	return entry;
}

static struct table_entry *first(const char *name)
{
	return table_first(&table, domain(name), TYPE_A, 1);
}

Test(table, the_key_is_the_name_in_any_case_and_the_type)
{
	const struct table_entry *entry;

	table_init(&table, ROOM_FOR_THREE, 1, count_release);
	entry = insert("a.b", COST);
	cr_assert_eq(first("A.B"), entry);
	cr_assert_null(first("b"));
	cr_assert_null(table_first(&table, domain("a.b"), TYPE_AAAA, 1));
}

Test(table, an_entry_is_dropped_when_it_expires)
{
	table_init(&table, ROOM_FOR_THREE, 1, count_release);
	insert("a", COST);
	cr_assert_not_null(table_first(&table, domain("a"), TYPE_A, LATER - 1));
	cr_assert_null(table_first(&table, domain("a"), TYPE_A, LATER));
	cr_assert(released == 1 && !table.used);
}

Test(table, the_entry_used_longest_ago_makes_room)
{
	table_init(&table, ROOM_FOR_THREE, 1, count_release);
	insert("a", COST);
	insert("b", COST);
	insert("c", COST);
	table_touch(&table, first("a"));
	insert("d", COST);
	cr_assert(first("a") && !first("b") && first("c") && first("d"));
	insert("huge", ROOM_FOR_THREE + 1);
	cr_assert(!first("huge") && table.count == 3 && released == 2);
}

static void assert_holds_many(void)
{
	enum { MANY = 120 };
	struct table_entry *older = insert("b", 1), *newer = insert("b", 1);

	for (size_t i = 1; i <= MANY; i++)
		insert(repeated("a.", i, ""), 1);
	for (size_t i = 1; i <= MANY; i++)
		cr_assert_not_null(first(repeated("a.", i, "")));
	cr_assert(first("b") == newer && table_next(&table, newer, 1) == older);
	cr_assert_null(table_next(&table, older, 1));
	table_clear(&table);
	cr_assert(released == MANY + 2 && !heap_blocks());
}

Test(table, growing_keeps_every_entry_even_if_it_fails_once)
{
	heap_watch();
	table_init(&table, SIZE_MAX / 2, 1, count_release);
	heap_fail_after(1);
	assert_holds_many();
	cr_assert(heap_failed());
}
