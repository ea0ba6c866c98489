"""Questions, forms and texts. Escape closes each of them, and stops any pump."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Footer, Input, OptionList, Static

from loadstage.console.shell import Answer, Worded
from loadstage.errors import InputError, Told
from loadstage.messages import say
from loadstage.text import printable

_BACK = Binding("ctrl+b", "dismiss(None)", "Back", priority=True)


def plain(text: str, **settings: Any) -> Static:
    return Static(Text(printable(text)), **settings)


class Label(Static):
    """Plain text, drawn again only when it has changed."""

    _shown: Text | None = None

    def show(self, text: str | Text) -> None:
        text = Text(printable(text)) if isinstance(text, str) else text
        if text != self._shown:
            resized = (
                self._shown is None or self.styles.height is None or self.styles.height.is_auto
            )
            self._shown = text
            self.update(text, layout=resized)


class Dialog(ModalScreen[Answer], Worded[Answer]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "app.stop", "STOP PUMP", key_display="Esc"),
        Binding("space", "app.stop", show=False),
    ]


class Confirm(Dialog[bool | None]):
    # Enter is left unbound, so that a key pressed twice confirms nothing.
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y", "dismiss(True)", "Yes"),
        Binding("j", "dismiss(True)", show=False),  # for "ja"
        Binding("n", "dismiss(None)", "No"),
    ]

    def __init__(self, question: str) -> None:
        super().__init__()
        self.question = question

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield plain(self.question)
            yield plain("\n" + self.app.words("Y  yes        N  no"), classes="title")
        yield Footer()


class Choose(Dialog[int | None]):
    BINDINGS: ClassVar[list[BindingType]] = [_BACK]

    def __init__(self, title: str, options: Sequence[str], first: int = 0) -> None:
        super().__init__()
        self._heading, self._options, self._first = title, options, first

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield plain(self._heading, classes="title")
            yield OptionList(*(Text(printable(option)) for option in self._options))
        yield Footer()

    def on_mount(self) -> None:
        options = self.query_one(OptionList)
        options.highlighted = self._first
        options.focus()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(event.option_index)


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    value: str = ""
    example: str = ""


class Form(Dialog[Any]):
    """It gives what `accept` makes of the answers. If that raises, nothing typed is lost."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+s", "save", "Done", priority=True),
        Binding("down", "app.focus_next", show=False, priority=True),
        Binding("up", "app.focus_previous", show=False, priority=True),
        _BACK,
    ]

    def __init__(
        self, title: str, fields: Sequence[Field], accept: Callable[[dict[str, str]], Any]
    ) -> None:
        super().__init__()
        self._heading, self._fields, self._accept = title, fields, accept

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield plain(self._heading, classes="title")
            with VerticalScroll(can_focus=False):
                for field in self._fields:
                    yield plain(field.label)
                    example = field.example and self.app.words("such as {}", field.example)
                    yield Input(field.value, example, compact=True)
            yield Label(id="complaint")
        yield Footer()

    def on_mount(self) -> None:
        inputs = list(self.query(Input))
        next((each for each in inputs if not each.value), inputs[0]).focus()

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if event.input is self.query(Input).last():
            self.action_save()
        else:
            self.focus_next()

    def action_save(self) -> None:
        pairs = zip(self._fields, self.query(Input), strict=True)
        try:
            self.dismiss(self._accept({field.key: each.value.strip() for field, each in pairs}))
        except Told as error:
            why = self.app.words.say(error.message)
            self.query_one("#complaint", Label).show(f"! {why}")


def line_form(question: str, label: str, value: str = "") -> Form:
    def given(answers: dict[str, str]) -> str:
        if not answers["text"]:
            raise InputError(say("answer-needed"))
        return answers["text"]

    return Form(question, [Field("text", label, value)], given)


class Page(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter,q,question_mark,ctrl+b", "dismiss", "Close")
    ]

    def __init__(self, title: str, text: str, style: str = "") -> None:
        super().__init__()
        self._heading, self._text, self._style = title, text, style

    def compose(self) -> ComposeResult:
        with VerticalScroll(classes=f"dialog page {self._style}"):
            yield plain(self._heading, classes="title")
            yield plain(self._text)
        yield Footer()

    def on_mount(self) -> None:
        self.query_one(VerticalScroll).focus()
