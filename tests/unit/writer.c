#include "support/values.h"

Test(writer, fills_its_buffer_exactly)
{
	struct writer writer = writer_over(scratch(12), 12);
	size_t start = writer_open16(&writer);

	writer_u8(&writer, 1);
	writer_u16(&writer, 0x0203);
	writer_close16(&writer, start);
	writer_u32(&writer, 0xf4050607);
	writer_lower_name(&writer, domain("A"));
	cr_assert_not(writer.failed);
	cr_assert(bytes_equal(writer_since(&writer, 0), hex("0003 01 0203 f4050607 016100")));
}

Test(writer, a_write_that_does_not_fit_fails_for_good)
{
	struct writer writer = writer_over(scratch(3), 3);

	writer_u16(&writer, 1);
	writer_u16(&writer, 2);
	writer_u8(&writer, 3);
	writer_patch16(&writer, 1, 0xffff);
	cr_assert(writer.failed);
	cr_assert(bytes_equal(writer_since(&writer, 0), hex("0001")));
	cr_assert_eq(writer_name(&writer, domain("a")).labels, 0);
}

Test(writer, a_counted_field_ends_at_65535_bytes)
{
	struct writer counter = writer_over(NULL, SIZE_MAX);
	size_t start = writer_open16(&counter);

	writer_bytes(&counter, zeros(UINT16_MAX));
	writer_close16(&counter, start);
	cr_assert(!counter.failed && counter.size == UINT16_MAX + 2);
	writer_u8(&counter, 0);
	writer_close16(&counter, start);
	cr_assert(counter.failed);
}
