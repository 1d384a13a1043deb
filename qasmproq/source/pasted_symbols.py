"""What word processors, web pages and papers make of a directive's symbols."""

# Each character becomes one other, so offsets stay as they are.
PLAIN_SYMBOLS = str.maketrans(
    dict.fromkeys("−–—‐‑－", "-")
    | dict.fromkeys("⟩\u232a\u3009❭＞", ">")
    | dict.fromkeys("∣│｜", "|")
    | dict.fromkeys("⊗⨂×·⋅∗＊", "*")
    | dict.fromkeys("⁄∕／", "/")
    | dict.fromkeys("“”", '"')
    | dict.fromkeys("‘’", "'")
    | dict(zip("＋，．：；＝（）［］０１２３４５６７８９", "+,.:;=()[]0123456789", strict=True))
    | dict.fromkeys("\xa0\u202f\u205f\u3000\u2060\ufeff", " ")
    # Spaces of other widths, and marks that set the direction of writing.
    | dict.fromkeys(map(chr, [*range(0x2000, 0x2010), *range(0x202A, 0x202F)]), " ")
)
