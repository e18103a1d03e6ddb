/*
 * The allocator of the whole process: of libc, the loader and OpenSSL too. It never uses an address
 * twice, so a stale pointer cannot hide a leak, and a second free is certain to be noticed.
 */
#include <errno.h>
#include <malloc.h>
#include <stdint.h>
#include <string.h>
#include <unistd.h>

#include "faults.h"

enum { ARENA_SIZE = 256 << 20, BLOCKS_MAX = 1 << 20, REGIONS_MAX = 256, LEAKS_NOTED = 4 };
enum state { STATE_LIVE = 0x11fe, STATE_REACHED, STATE_FREE };

struct header {
	_Alignas(max_align_t) uintptr_t caller;
	uint32_t size;
	enum state state;
};

static struct {
	_Alignas(max_align_t) char bytes[ARENA_SIZE];
	struct header *live[BLOCKS_MAX];
	atomic_size_t used, count;
} arena;

struct region {
	uintptr_t start, end;
	char access[5], name[64];
};

static struct region spared[3];
static size_t used_before_sweep;
static int page_map;

static bool must_fail(uintptr_t caller)
{
	for (size_t i = 0; i < sizeof spared / sizeof *spared; i++)
		if (caller >= spared[i].start && caller < spared[i].end)
			return false;
	return trial && trial->kind == FAULT_ALLOCATION && sweep_strikes("malloc");
}

static void *allocate(size_t size, size_t alignment, void *caller)
{
	struct header *header;
	size_t room, index;
	char *block;

	if (size >= ARENA_SIZE || must_fail((uintptr_t)caller)) {
		errno = ENOMEM;
		return NULL;
	}
	alignment = alignment > sizeof *header ? alignment : sizeof *header;
	room = sizeof *header + alignment + size;
	block = arena.bytes + atomic_fetch_add(&arena.used, room) + sizeof *header;
	index = atomic_fetch_add(&arena.count, 1);
	if (arena.used > ARENA_SIZE || index >= BLOCKS_MAX)
		abort();
	block += -(uintptr_t)block % alignment;
	header = (struct header *)block - 1;
	*header = (struct header){ (uintptr_t)caller, (uint32_t)size, STATE_LIVE };
	arena.live[index] = header;
	/* Whoever ignores a failure to fill a block should not find helpful zeros there. */
	return memset(block, 0xa5, size);
}

size_t malloc_usable_size(void *block)
{
	return block ? ((struct header *)block - 1)->size : 0;
}

void free(void *block)
{
	struct header *header;

	if (!block)
		return;
	header = (struct header *)block - 1;
	if (header->state != STATE_LIVE && header->state != STATE_REACHED)
		abort();
	header->state = STATE_FREE;
	memset(block, 0xdf, header->size);
}

void *malloc(size_t size)
{
	return allocate(size, 0, __builtin_return_address(0));
}

void *calloc(size_t count, size_t size)
{
	void *block = allocate(count * size, 0, __builtin_return_address(0));

	return block ? memset(block, 0, count * size) : NULL;
}

void *realloc(void *block, size_t size)
{
	const size_t old_size = malloc_usable_size(block);
	void *moved = allocate(size, 0, __builtin_return_address(0));

	if (moved && block) {
		memcpy(moved, block, old_size < size ? old_size : size);
		free(block);
	}
	return moved;
}

void *memalign(size_t alignment, size_t size)
{
	return allocate(size, alignment, __builtin_return_address(0));
}

void *aligned_alloc(size_t alignment, size_t size)
{
	return allocate(size, alignment, __builtin_return_address(0));
}

int posix_memalign(void **block, size_t alignment, size_t size)
{
	*block = allocate(size, alignment, __builtin_return_address(0));
	return *block ? 0 : ENOMEM;
}

static size_t read_regions(struct region regions[REGIONS_MAX])
{
	FILE *maps = fopen("/proc/self/maps", "r");
	size_t count = 0;

	CHECK(maps != NULL);
	for (char line[512], *at; fgets(line, sizeof line, maps); count++) {
		struct region *region = &regions[count];
		const char *name = strrchr(line, '/') ? strrchr(line, '/') + 1 : strchr(line, '[');

		CHECK(count < REGIONS_MAX);
		line[strcspn(line, "\n")] = '\0';
		region->start = strtoul(line, &at, 16);
		region->end = strtoul(at + 1, &at, 16);
		snprintf(region->access, sizeof region->access, "%s", at + 1);
		snprintf(region->name, sizeof region->name, "%s", name ? name : "");
	}
	fclose(maps);
	return count;
}

void heap_begin_sweep(void)
{
	struct region regions[REGIONS_MAX], *const end = regions + read_regions(regions);
	const char *names = getenv("SWEEP_SPARED");
	size_t count = 0;

	for (const struct region *at = regions; names && at < end; at++) {
		if (at->access[2] != 'x' || !*at->name || !strstr(names, at->name))
			continue;
		CHECK(count < sizeof spared / sizeof *spared);
		spared[count++] = *at;
	}
	used_before_sweep = arena.used;
}

/* A subject may give up the right to open this. */
void heap_begin_trial(void)
{
	CHECK((page_map = open("/proc/self/pagemap", O_RDONLY)) >= 0);
}

/* Leaves the live blocks in order of address. Threads can have put them only slightly out of it. */
static size_t list_live_blocks(void)
{
	size_t count = 0;

	for (size_t i = 0; i < arena.count; i++) {
		struct header *header = arena.live[i];
		size_t at = count;

		if (!header || header->state != STATE_LIVE)
			continue;
		for (; at && arena.live[at - 1] > header; at--)
			arena.live[at] = arena.live[at - 1];
		arena.live[at] = header;
		count++;
	}
	return count;
}

static int compare_with_block(const void *word, const void *entry)
{
	const struct header *header = *(struct header *const *)entry;
	const uintptr_t address = *(const uintptr_t *)word, start = (uintptr_t)(header + 1);

	return address < start ? -1 : address - start > header->size;
}

/* NOLINTNEXTLINE(misc-no-recursion): no chain of blocks here is long. */
static void mark_from(uintptr_t start, uintptr_t end, size_t count)
{
	for (; start + sizeof start <= end; start += sizeof start) {
		/* NOLINTNEXTLINE(performance-no-int-to-ptr) */
		const uintptr_t word = *(const uintptr_t *)start;
		struct header **found = word - (uintptr_t)arena.bytes < ARENA_SIZE
						? bsearch(&word, arena.live, count, sizeof(void *),
							  compare_with_block)
						: NULL;

		if (!found || (*found)->state != STATE_LIVE)
			continue;
		(*found)->state = STATE_REACHED;
		mark_from((uintptr_t)(*found + 1), (uintptr_t)(*found + 1) + (*found)->size, count);
	}
}

/* Reading pages that were never touched would take most of a trial's time. */
static void mark_from_used_pages(uintptr_t start, uintptr_t end, size_t count)
{
	enum { PAGES = 512, GUARD_SHIFT = 58, PRESENT_OR_SWAPPED_SHIFT = 62 };
	const uintptr_t page = (uintptr_t)getpagesize();
	uint64_t entries[PAGES];

	for (uintptr_t first = start / page, number = first; number * page < end; number++) {
		const uintptr_t from = number * page, index = (number - first) % PAGES;

		CHECK(index || pread(page_map, entries, sizeof entries,
				     (off_t)(number * sizeof *entries)) > 0);
		/* A stack's guard may lie inside its mapping, and is then shown as swapped. */
		if (entries[index] >> PRESENT_OR_SWAPPED_SHIFT &&
		    !(entries[index] >> GUARD_SHIFT & 1))
			mark_from(from > start ? from : start,
				  from + page < end ? from + page : end, count);
	}
}

void heap_note_leaks(void)
{
	const uintptr_t own_start = (uintptr_t)&arena, own_end = (uintptr_t)(&arena + 1);
	struct region regions[REGIONS_MAX], *const end = regions + read_regions(regions);
	const size_t count = list_live_blocks();

	for (const struct region *at = regions; at < end; at++) {
		if (strcmp(at->access, "rw-p") != 0 || !strcmp(at->name, "[stack]"))
			continue;
		mark_from_used_pages(at->start, at->end < own_start ? at->end : own_start, count);
		mark_from_used_pages(at->start > own_end ? at->start : own_end, at->end, count);
	}
	/* libc keeps some of its first blocks in memory that it then makes read-only. */
	for (size_t i = 0; i < count && (char *)arena.live[i] < arena.bytes + used_before_sweep;
	     i++) {
		const uintptr_t block = (uintptr_t)(arena.live[i] + 1);

		arena.live[i]->state = STATE_REACHED;
		mark_from(block, block + arena.live[i]->size, count);
	}
	for (size_t i = 0, noted = 0; i < count && noted < LEAKS_NOTED; i++) {
		const struct header *block = arena.live[i];
		const struct region *maker = regions;

		if (block->state != STATE_LIVE)
			continue;
		while (maker + 1 < end && block->caller >= maker->end)
			maker++;
		note("leak %s %u", maker->name, block->size);
		noted++;
	}
}
