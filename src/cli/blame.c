#include "cli/blame.h"

enum { WEEK = 7 * 86400 };

#define SAY(field, ...) (blame.field = words_format(__VA_ARGS__))

static struct blame blame_upstream(const struct answer *failure)
{
	struct blame blame = { .party = "upstream" };

	SAY(finding, "The name server is at fault: %s.", reason_explanation(failure->reason));
	SAY(advice, "Run `stubborn check`. Mend the server, log in if this is a captive portal, or "
		    "name another server.");
	SAY(line, "%s ADDRESS",
	    failure->reason == REASON_UPSTREAM_STRIPS ? "fallback-server" : "nameserver");
	return blame;
}

static struct blame blame_clock(const struct trace *trace, const struct answer *failure)
{
	struct blame blame = { .party = "clock" };

	SAY(finding,
	    "This host's clock is probably at fault: it says %s, when the signatures of %s are %s.",
	    words_of_date(trace->date).text, words_of_name(failure->zone).text,
	    failure->reason == REASON_EXPIRED ? "out of date" : "not valid yet");
	if (trace->resolver->settings.validation_time >= 0) {
		SAY(advice,
		    "That date comes from `validation-time` in stubborn.conf: remove the line.");
		return blame;
	}
	SAY(advice, "Set the clock. If its time server cannot be looked up, exempt that name "
		    "meanwhile. If the clock is right, the zone is at fault.");
	SAY(line, "clock-exempt TIME-SERVER");
	return blame;
}

static struct blame blame_zone(const struct trace *trace, const struct answer *failure,
			       struct name zone)
{
	struct blame blame = { .party = "zone" };

	SAY(finding, "The zone %s is at fault, or its data was forged: %s.",
	    words_of_name(zone).text,
	    failure->reason == REASON_EXPIRED ? "its signatures have expired"
					      : reason_explanation(failure->reason));
	SAY(advice, "Only its operator can mend that. Until then, you can accept it unvalidated "
		    "for a week.");
	SAY(line, "insecure %s %.10s", words_of_name(zone).text,
	    words_of_date(trace->date + WEEK).text);
	return blame;
}

static struct blame blame_override(struct name name)
{
	struct blame blame = { .party = "upstream" };

	SAY(finding,
	    "The name server gives its own, unsigned answer for %s, which the public DNS signs. "
	    "That is an internal name, a filter or a forgery.",
	    words_of_name(name).text);
	SAY(advice, "If you trust this network's server with that name, exempt it.");
	SAY(line, "insecure %s", words_of_name(name).text);
	return blame;
}

static struct blame blame_locally(const char *party, const struct answer *failure,
				  const char *advice)
{
	struct blame blame = { .party = party };

	SAY(finding, "The fault is on this host: %s.", reason_explanation(failure->reason));
	SAY(advice, "%s", advice);
	return blame;
}

static bool has_no_signature(const struct answer *raw)
{
	for (size_t i = 0; i < raw->records.count; i++)
		if (raw->records.at[i].type == TYPE_RRSIG)
			return false;
	for (size_t i = 0; i < raw->authority.count; i++)
		if (raw->authority.at[i].type == TYPE_RRSIG)
			return false;
	return true;
}

static struct blame blame_bogus(const struct trace *trace, const struct trace_link *link)
{
	const struct answer *failure = link->judged;
	const struct name name = name_of(&link->name);

	/* An anchor's zone is kept signed with great care, and no zone signs for the future. */
	if (failure->reason == REASON_NOT_YET_VALID ||
	    (failure->reason == REASON_EXPIRED && !link->depth))
		return blame_clock(trace, failure);
	if (!has_no_signature(link->raw))
		return blame_zone(trace, failure, failure->zone);
	/* An unsigned answer about a whole public domain is no local matter. */
	if (name.labels < 2)
		return blame_upstream(failure);
	return blame_override(name);
}

struct blame blame_for(const struct trace *trace)
{
	const struct answer *failure = trace->broken ? trace->broken->judged : NULL;

	switch (failure ? failure->reason : REASON_NONE) {
	case REASON_NONE:
		return (struct blame){ 0 };
	case REASON_ANCHOR_MISMATCH:
	case REASON_ANCHORS_FAULTY:
	case REASON_NO_USABLE_ANCHOR:
		return blame_locally("anchors", failure,
				     "Mend or update the file that `trust-anchor-file` names. With "
				     "the built-in keys, update Stubborn.");
	case REASON_SETTINGS_FAULTY:
		return blame_locally("settings", failure,
				     "Mend stubborn.conf, and let every user read it.");
	case REASON_NO_RESOURCES:
	case REASON_CRYPTO_UNAVAILABLE:
		return blame_locally("host", failure,
				     "Check the process's limits, and that " CRYPTO_OBJECT_PATH
				     " is installed.");
	case REASON_UNVERIFIABLE_TYPE:
		return blame_locally("host", failure,
				     "Ask for the type that the signatures cover, with --dnssec.");
	case REASON_TOO_MANY_ALIASES:
	case REASON_ALIAS_TOO_LONG:
	case REASON_TOO_MANY_QUESTIONS:
		return (struct blame){ "zone",
				       words_format("The zone is at fault: %s.",
						    reason_explanation(failure->reason)),
				       words_format("Only its operator can mend that."),
				       { "" } };
	case REASON_UPSTREAM_STRIPS:
		return blame_upstream(failure);
	default:
		return reason_verdict(failure->reason) == VERDICT_BOGUS
			       ? blame_bogus(trace, trace->broken)
			       : blame_upstream(failure);
	}
}
