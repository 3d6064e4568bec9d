"""Passing over the lines of a script that do not build a model.

Only known words are skipped. An unknown call might change the model, or be a slip in typing it.
"""

from ...errors import InputError
from . import calls
from .cursor import DYNAMIC, unclosed
from .expressions import Expressions
from .tokens import CLOSERS, ENDS, Token
from .vocabulary import ANALYSES, CONTROLLER_NAME, TUNERS

SEPARATORS = (",", *ENDS)  # of statements


class Skipping(Expressions):
    def __init__(self, tokens: list[Token]) -> None:
        super().__init__(tokens)
        self.skipped: list[str] = []  # the word for which each line was skipped
        self.mentioned: set[str] = set()  # in those lines
        self.unread: dict[str, str] = {}  # names that those lines assign, with that word
        self.words = {token.text if token.kind == "name" else token.kind for token in tokens}

    def analysis(self) -> bool:
        """Skip a line that analyses a model, or works on the results, unless it may build a model too."""
        equals = self.equals()
        start = self.at if equals is None else equals + 1
        end = self.find(SEPARATORS, start)
        reasons, outside = self.unread_parts(start, end)
        if not reasons:
            return False
        targets = [token.text for token in self.tokens[self.at : start] if token.kind == "name"]
        designs = any(map(CONTROLLER_NAME.fullmatch, targets)) or not TUNERS.isdisjoint(reasons)
        designs = designs or any(word in outside for word in ("feedback", "pid", "pidstd"))
        builds = any(self.is_dynamic(text) or text.lower() in calls.SYSTEMS for text in outside)
        if (builds and not designs) or any(n == "G" or (n != "S" and self.is_dynamic(n)) for n in targets):
            message = (
                f"This line builds a model from {reasons[0]}, which is not worked out here. "
                "Write the numbers instead (a dead time is exp(-2*s)), or remove the line."
            )
            raise InputError(message, self.next.position)
        reason = next((word for word in reasons if word in TUNERS), reasons[0])
        self.pass_over(reason, end)
        for name in targets:
            self.names.pop(name, None)
            self.unread[name] = reason
        return True

    def unread_parts(self, at: int, end: int) -> tuple[list[str], list[str]]:
        """The analyses and ranges that these tokens need, and the words that stand outside their calls."""
        reasons: list[str] = []
        outside: list[str] = []
        while at < end:
            before, token, after = (self.tokens[at + k] for k in (-1, 0, 1))
            called = token.text not in self.names and after.kind in ("(", ".", *SEPARATORS)
            if token.text in self.unread:
                reasons.append(self.unread[token.text])
            elif token.kind == ":" and before.kind not in ("(", "[", ","):
                reasons.append("a range")
            elif called and token.text in ANALYSES:
                reasons.append(token.text)
                if before.kind == ".":  # G.dcgain()
                    del outside[-2:]
                at = self.find((), at + 2) if after.kind == "(" else at
            else:
                outside.append(token.text)
            at += 1
        return reasons, outside

    def is_dynamic(self, name: str) -> bool:
        return name in self.names and bool(self.names[name].sources & DYNAMIC)

    def pass_over(self, word: str, end: int) -> None:
        for at in range(self.at, end):
            if self.tokens[at].kind in CLOSERS and self.tokens[self.closing[at]].kind == "end":
                raise unclosed(self.tokens[at])
        self.mentioned.update(token.text for token in self.tokens[self.at : end])
        self.skipped.append(word)
        self.at = end

    def equals(self) -> int | None:
        """Where the statement's = stands, if it is an assignment."""
        if "=" not in self.words:
            return None
        at = self.at
        while self.tokens[at].kind == "name" and self.tokens[at + 1].kind == ",":  # K, T = 2, 5
            at += 2
        at = self.find(("=", *SEPARATORS), at)
        return at if self.tokens[at].kind == "=" else None
