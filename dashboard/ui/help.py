"""A control's help, which shows under it while the pointer is over it or the keyboard is in it."""

import json

_BUBBLE = {
    "position": "absolute",
    "top": "100%",
    "left": "0",
    "z-index": "20",
    "box-sizing": "border-box",
    "width": "max-content",
    "max-width": "min(max(100%, 200px), 280px)",
    "margin": "3px 0 0",
    "padding": "5px 9px",
    "border-radius": "5px",
    "background": "#263238",
    "box-shadow": "0 0 0 1px #fff4, 0 2px 8px #0005",
    "color": "white",
    "font-size": "0.8rem",
    "line-height": "1.35",
    "white-space": "normal",
    "pointer-events": "none",
}


def _camel_case(name: str) -> str:
    first, *others = name.split("-")
    return first + "".join(map(str.capitalize, others))


FIELD_HELP = {
    "MuiFormHelperText": {
        "styleOverrides": {
            "root": {
                **{_camel_case(name): value for name, value in _BUBBLE.items()},
                "visibility": "hidden",
                ".MuiFormControl-root:hover > &": {"visibility": "visible", "transition": "visibility 0s 0.3s"},
                ".MuiFormControl-root:has(:focus-visible) > &": {"visibility": "visible"},
            }
        }
    }
}
"""For the page's theme. It makes such help of the `helper_text` of every box and select."""


def help_sheets(words: str) -> list[str]:
    """The stylesheets that give such help to a switch or a button, which has no `helper_text`."""
    if not words:
        return []
    look = "; ".join(f"{name}: {value}" for name, value in _BUBBLE.items())
    content = json.dumps(words, ensure_ascii=False)
    # The host cannot ask whether its focus came from the keyboard, so an element within it asks for it.
    shown = ":host(:hover)::after, :host(:not(:hover)) > div:has(:focus-visible)::after"
    return [f"{shown} {{content: {content}; {look}}}"]
