#include "os/framing.h"
#include "../unit/support/dice.h"
#include "../unit/support/heap.h"
#include "../unit/support/values.h"

static struct frames frames;
static struct bytes message;

TestSuite(framing, .init = heap_watch);

static void receive(struct bytes piece)
{
	uint8_t *room = frames_room(&frames, piece.size);

	if (!room)
		cr_assert_fail("no room");
	else
		memcpy(room, piece.data, piece.size);
	frames_add(&frames, piece.size);
}

Test(framing, a_message_follows_its_length)
{
	cr_assert(frames_put(&frames, LITERAL("abc")) && frames_put(&frames, zeros(0)));
	cr_assert(bytes_equal(frames_held(&frames), LITERAL("\0\3abc\0\0")));
	frames_drop(&frames, 4);
	cr_assert(bytes_equal(frames_held(&frames), LITERAL("c\0\0")));
	frames_drop(&frames, 3);
	cr_assert(!frames_held(&frames).size && !heap_blocks());
}

Test(framing, nothing_is_taken_before_it_is_whole)
{
	cr_assert(!frames_take(&frames, &message) && !frames_next_size(&frames));
	receive(hex("ff"));
	cr_assert(!frames_take(&frames, &message) && !frames_next_size(&frames));
	receive(CONCAT(hex("ff"), zeros(65534)));
	cr_assert(!frames_take(&frames, &message) && frames_next_size(&frames) == 65535);
	receive(hex("07 0000"));
	cr_assert(frames_take(&frames, &message) && message.size == 65535 &&
		  message.data[65534] == 7);
	cr_assert(frames_take(&frames, &message) && !message.size &&
		  !frames_take(&frames, &message));
	frames_clear(&frames);
}

Test(framing, without_memory_the_queue_stays_as_it_was)
{
	cr_assert(frames_put(&frames, LITERAL("abc")));
	heap_fail_after(0);
	cr_assert(!frames_put(&frames, zeros(5000)) && heap_failed());
	cr_assert(bytes_equal(frames_held(&frames), LITERAL("\0\3abc")));
	frames_clear(&frames);
}

static struct bytes numbered(unsigned number)
{
	return CONCAT(be16(number), zeros(number * 7919U % 300), be16(number));
}

Test(framing, a_stream_cut_anywhere_arrives_in_bounded_memory)
{
	struct frames outgoing = { 0 };
	struct dice dice = { 1 };
	unsigned put = 0, taken = 0;

	while (taken < 2000) {
		struct bytes piece;

		while (frames_held(&outgoing).size < 500)
			if (!frames_put(&outgoing, numbered(put++)))
				cr_assert_fail("no room");
		piece = bytes_of(frames_held(&outgoing).data, 1 + dice_roll(&dice, 500));
		receive(piece);
		frames_drop(&outgoing, piece.size);
		while (frames_take(&frames, &message))
			if (!bytes_equal(message, numbered(taken++)))
				cr_assert_fail("message %u differs", taken);
	}
	cr_assert(frames.capacity < 2000 && outgoing.capacity < 2000);
	frames_clear(&frames);
	frames_clear(&outgoing);
}
