"""The page's plain words for files, roles and options."""

import re

from exact_mba.reading.advice import Doubt, Remedy
from exact_mba.reading.plan import ALL_OR_NOTHING

# What a file may hold, by the keywords of the options that it is given to.
_SIDE_FILES = {
    "budgets": "Each bidder's budget",
    "supply": "Each lot's supply",
    "reserves": "Each lot's reserve price",
    "supply reserves": "Each lot's supply and reserve price",
    "multiples": "Each lot's multiple",
    "limits": "Limits on bidders or lots",
    "queries": "A log of queries, which gives the supply",
}
SALE_FILES = {"bids": "The bids", "plan": "Last time's plan"} | _SIDE_FILES
SALE_FILES["allocation"] = "Awards made elsewhere, to audit"
CHECK_FILES = {
    "record": "The record or certificate",
    "against": "My own copy of the bids",
    "allocation": "The published awards",
    "plan": "The plan by which to read my copy",
} | _SIDE_FILES

ROLES = {
    "agent": "Bidder",
    "item": "Lot",
    "bid": "Price bid",
    "quantity": "Quantity asked",
    "minimum": "Least quantity",
    "budget": "Budget",
    "supply": "Supply",
    "reserve": "Reserve price",
    "order": "Time or order",
    "multiple": "Multiple",
}
# Those that the reader finds, and that no option gives.
FOUND_ROLES = {
    ALL_OR_NOTHING: "All or nothing",
    "supply if missing": "Supply",
    "quantity or supply": "Quantity asked",
    "count": "Supply or quantity",
    "name": "Name of the limit",
    "copies": "Most units",
    "amount": "Most money",
}
# The label and the first value of each of a plan's words.
WORDS = {
    "title": ("Title of the sale", ""),
    "date": ("Date", ""),
    "currency": ("Currency", ""),
    "agent": ("Who bids is a", "bidder"),
    "item": ("What is sold is a", "lot"),
    "copy": ("It is counted by the", "unit"),
}
# For the figures of `inspect`. What it calls an offer is a bid to the page's user.
TOTALS = {"Agents": "Bidders", "Items": "Lots", "Sum of bids": "Sum of prices"}
TOTALS |= {"Bids": "", "Offers": "Bids", "Void offers": "Bids that cannot win"}
DOWNLOADS = {
    "record": "To keep, and for the auditor. It has the bids, the proof and each bidder's notice.",
    "awards": "A workbook with every bid, what it won, and why.",
    "bills": "A workbook with what each bidder owes.",
    "plan": "All your choices, to use again with next time's bids.",
}
# While a command runs, and after it has ended with the status 0, 1 or 2.
_HEADINGS = {
    "solve": ("Working out the awards", "The awards are ready", "", "No awards were made"),
    "audit": ("Auditing", "The awards keep the rules", "The awards break the rules", "Not audited"),
    "check": ("Checking", "The check has passed", "The check failed", "It could not be checked"),
}
STAGES = {
    "starting": "Starting",
    "reading": "Reading the files",
    "LP": "Finding the most that could be earned",
    "rounding": "Making first awards",
    "searching": "Searching for better awards",
}
# The step and the label of the field for an option that a message may ask for.
FIELDS = {
    "budgets": ("tables", "Budget of every bidder"),
    "supply": ("tables", "Supply of every lot"),
    "reserves": ("tables", "Reserve price of every lot"),
    "item": ("tables", "Name of the only lot"),
    "unit": ("tables", "Smallest part that is sold"),
    "sheet": ("tables", "Sheet with the bids"),
    "encoding": ("tables", "Encoding"),
    "scale": ("tables", "Multiply a column"),
    "ignore": ("tables", "Leave out a sheet or a note"),
    "limits": ("rules", "Sheet with limits"),
    "max_per_agent": ("rules", "Cap on each bidder, in all"),
    "max_copies": ("rules", "Cap on each bidder, per lot"),
    "multiples": ("rules", "Award only multiples of"),
    "seed": ("rules", "Seed of the draw"),
}
_CHECK_OPTIONS = {
    "--against INPUT": "Adding your copy of the bids",
    "`exact_mba report RECORD -o FILE.html` makes the report anew, and with `--agent NAME` a "
    "notice.": "The report below is made anew.",
    "--against does": "your own copy of the bids does",
    "--allocation does": "the file of published awards does",
    "--seed TEXT": "Filling in the announced seed",
    "--seed is": "the announced seed is",
    "with --tolerance N": "under “The tolerance that you allow”",
    "--tolerance is": "the one that you allow is",
    "--no-work-limit": "“Allow any time and memory”",
}
# An option with any blank that stands for its value. Quoted text is the user's, and is passed over.
_OPTION = r'"(?:[^"\\]|\\.)*"|(?<![\w-])--([a-z-]+)(?: (FILE\b)| (\w+)=[A-Z]+\b[\w=,]*| [A-Z]+\b)?'
_CHOICES = {
    "budgets unlimited": "Bidders have no budgets",
    "decimal point": "Numbers are written 1,234.5",
    "decimal comma": "Numbers are written 1.234,5",
    "totals skip": "It is a total: leave it out",
    "totals keep": "It is no total: count it",
    "repeats last": "The last bid counts",
    "repeats highest": "The highest bid counts",
    "matrix True": "The table is a grid of prices",
    "transpose True": "Lots run down, and bidders across",
    "anonymous True": "Each row is a bidder of its own",
}


def heading(command: str, status: int | None) -> str:
    return dict(zip((None, 0, 1, 2), _HEADINGS[command], strict=True)).get(status, "Cancelled")


def progress_text(detail: str) -> str:
    found = re.fullmatch("value (.*), bound (.*)", detail)
    return found.expand(r"The best awards so far earn \1, and none more than \2.") if found else ""


def verdict_parts(output: str) -> list[tuple[str, list[str]]]:
    """The headings and sentences that `check` prints under its verdict. The first part has what is
    proved, and the record's SHA-256."""
    parts: list[tuple[str, list[str]]] = [("", [])]
    for line in re.split(r"(?m)^\S.*: VERIFIED$", output)[-1].split("\n"):
        if line.startswith("    "):
            parts[-1][1].append(on_the_page(line.strip()))
        elif line.endswith(":"):
            parts += [(line.strip(" :"), [])] * (line != "  Proved:")
        elif line:
            parts[0][1].append(on_the_page(line.strip()))
    return parts


def outcome(output: str) -> tuple[str, list[tuple[str, str, str]], str]:
    """From what `solve` prints: all that is paid, each winner with its bill and lots, and how many
    more winners there are."""
    sums = dict(re.findall(r"(?m)^(Value|Proceeds)  +(.*)", output))
    won = output.partition("\nWho won what\n")[2].partition("\n\n")[0]
    more = "".join(re.findall(r"(?m)^  and (\S+) more agents?; -o.*\Z", won.rstrip()))
    winners = re.findall(r"(?m)^  (.*?)  +pays (.*?): (.*)", won)
    return sums.get("Proceeds", sums.get("Value", "")), winners, more


def is_mismatch(errors: list[str]) -> bool:
    """Whether `check` has found the claims true, but about something else than the user gave."""
    return any(re.search(r"\[rule records\.\w+\]$", error) for error in errors)


def on_the_page(message: str, doubt: Doubt | None = None) -> str:
    """What a command says of its options, said of the page's buttons, files and fields."""

    def control(found: re.Match[str]) -> str:
        keyword = (found[1] or "").replace("-", "_")
        if found[2] or keyword == "columns":
            return "a file in step 1" if found[2] else "the list above a column"
        return f"“{FIELDS[keyword][1]}”" if keyword in FIELDS else found[0]

    doubt = doubt or Doubt(message, False)
    buttons = {remedy.text: f"“{remedy_text(remedy, doubt)}”" for remedy in doubt.remedies}
    for typed in [*sorted(buttons, key=len, reverse=True), *_CHECK_OPTIONS]:
        message = message.replace(typed, (buttons | _CHECK_OPTIONS)[typed])
    return re.sub(_OPTION, control, message)


def choice_text(keyword: str, value: object) -> str:
    """An option with its value, in words."""
    left, equals, right = str(value).partition("=")
    role, text = ROLES.get(left, left).lower(), f"“{right}”" if right else "blank"
    if keyword in ("columns", "scale") and (more := re.split(r",(?=\w+=)", str(value)))[1:]:
        return "; ".join(choice_text(keyword, part) for part in more)
    if keyword == "columns":
        return f"Column “{right}” is the {role}" if right else f"No column is the {role}"
    if keyword == "scale":
        return f"Take each {role} as it is" if right == "1" else f"Multiply each {role} by {right}"
    if keyword == "only":
        return f"Count only rows where {left} is {text}"
    if keyword == "ignore":
        return f"Leave out rows where {left} is {text}" if equals else f"Ignore “{value}”"
    label = FIELDS[keyword][1] if keyword in FIELDS else keyword.replace("_", " ").capitalize()
    return _CHOICES.get(f"{keyword} {value}", f"{label}: {value}")


def pairs_of(remedy: Remedy, prefix: str = "") -> list[tuple[str, str]]:
    each = ((k, v if isinstance(v, list) else [v]) for k, v in remedy.keywords.items())
    return [(prefix + keyword, str(value)) for keyword, values in each for value in values]


def ranked(doubt: Doubt) -> list[Remedy]:
    """What is only doubted may well be right, so the answer that drops no row comes first."""
    return sorted(doubt.remedies, key=lambda r: doubt.is_fault or not _idle_column(r, doubt))


def _idle_column(remedy: Remedy, doubt: Doubt) -> str:
    """The column that the remedy ignores, if another remedy would choose rows by it."""
    pairs = [pair for each in doubt.remedies for pair in pairs_of(each)]
    choosing = (v.partition("=")[0] for k, v in pairs if k in ("only", "ignore") and "=" in v)
    return next((column for column in choosing if pairs_of(remedy) == [("ignore", column)]), "")


def remedy_text(remedy: Remedy, doubt: Doubt) -> str:
    pairs = pairs_of(remedy)
    if pairs == [("ignore", doubt.kind)] or f"if that is right, {remedy.text}" in doubt.message:
        return "That is right as it stands"
    if column := _idle_column(remedy, doubt):
        return f"{column} does not decide which rows count"
    if len(pairs) > 1 and all(key == "ignore" and "=" not in value for key, value in pairs):
        return f"Ignore these {len(pairs)}"
    return "; ".join(choice_text(*pair) for pair in pairs)


def parted(message: str) -> tuple[str, str]:
    """What a message has found, and from where on it advises options, which buttons stand for."""
    flags = (found.start() for found in re.finditer(_OPTION, message) if found[1])
    cut = message.rfind("; ", 0, next(flags, 0))
    return (message, "") if cut < 0 or "\n" in message else (message[:cut], message[cut + 2 :])


def links_of(doubt: Doubt) -> list[tuple[str, str, str]]:
    """The step, the anchor and the text of a link for each option that a message leaves to the
    user to fill in."""
    rest = doubt.message
    for remedy in doubt.remedies:
        rest = rest.replace(remedy.text, "")
    links = []
    for flag, _, role in re.findall(_OPTION, rest):
        if flag == "columns" and role in ROLES:
            links.append(("tables", "table-0", f"Set a column to “{ROLES[role]}”"))
        elif flag == "sheet":
            links.append(("tables", "unread", "Choose among the sheets below"))
        elif (keyword := flag.replace("-", "_")) in FIELDS:
            links.append((FIELDS[keyword][0], keyword, f"Fill in “{FIELDS[keyword][1]}”"))
    return list(dict.fromkeys(links))
