"""What the tests ask of a browser."""

import json
from abc import ABC, abstractmethod
from typing import Any

SETTLED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


class Browser(ABC):
    @abstractmethod
    def open(self, url: str) -> None:
        """Loads a page afresh."""

    @abstractmethod
    def reload(self) -> None: ...

    @abstractmethod
    def evaluate(self, promise: str) -> Any: ...

    @abstractmethod
    def press(self, key: str) -> None:
        """Takes a character, or `Enter`, `Tab` or `Escape`."""

    @abstractmethod
    def resize(self, width: int, height: int) -> None: ...

    @abstractmethod
    def print(self) -> bytes:
        """The page as a PDF."""

    @abstractmethod
    def close(self) -> None: ...

    def value(self, expression: str) -> Any:
        """The value of a script, once the page has handled what came before."""
        return self.evaluate(f"{SETTLED}.then(() => {expression})")

    def texts(self, selector: str) -> list[str]:
        nodes = f"[...document.querySelectorAll({json.dumps(selector)})]"
        return list(self.value(f"{nodes}.map((node) => node.textContent)"))

    def type(self, text: str) -> None:
        for key in text:
            self.press(key)

    def choose(self, selector: str, text: str = "") -> None:
        """Uses the first such control that has this text, by the keyboard alone."""
        nodes = f"[...document.querySelectorAll({json.dumps(selector)})]"
        self.value(f"{nodes}.find((node) => node.textContent.includes({json.dumps(text)})).focus()")
        self.press("Enter")

    def back(self) -> None:
        listen = "addEventListener('popstate', () => done(), { once: true })"
        self.evaluate(f"new Promise((done) => {{ {listen}; history.back(); }})")
