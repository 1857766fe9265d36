"""The mathematical characters that can be printed, by their LaTeX names."""

_GREEK_NAMES = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "
    "varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega epsilon phi vartheta ell"
)
GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩϵϕϑℓ"))


def _table(text: str) -> dict[str, str]:
    return dict(entry.split(":") for entry in text.split())


OPERATORS = _table("cdot:· times:× div:÷ pm:± mp:∓ circ:∘ cup:∪ cap:∩ setminus:∖ otimes:⊗ wedge:∧ vee:∨")
RELATIONS = _table(
    "leq:≤ le:≤ leqslant:≤ geq:≥ ge:≥ geqslant:≥ neq:≠ ne:≠ approx:≈ sim:∼ simeq:≃ equiv:≡ in:∈ notin:∉ "
    "subset:⊂ subseteq:⊆ to:→ rightarrow:→ leftarrow:← gets:← mapsto:↦ Rightarrow:⇒ implies:⇒ "
    "Leftrightarrow:⇔ iff:⇔ perp:⊥ succ:≻ succeq:⪰ prec:≺ preceq:⪯ ll:≪ gg:≫ propto:∝ mid:∣"
)
OTHERS = _table(
    "nabla:∇ partial:∂ infty:∞ sum:∑ prod:∏ int:∫ forall:∀ exists:∃ emptyset:∅ ldots:… dots:… cdots:⋯ "
    "vdots:⋮ ddots:⋱ top:⊤ intercal:⊤ ast:∗ star:⋆ prime:′ Vert:‖ lVert:‖ rVert:‖ vert:| lvert:| rvert:| "
    "langle:⟨ rangle:⟩ lceil:⌈ rceil:⌉ lfloor:⌊ rfloor:⌋ checkmark:✓"
)
BLACKBOARD = dict(zip("RNZQC", "ℝℕℤℚℂ"))
FUNCTIONS = frozenset(
    "sin cos tan cot sec csc arcsin arccos arctan sinh cosh tanh exp ln log max min det lim inf sup arg "  # noqa: SIM905
    "dim ker".split()
)
ACCENTS = {"hat": "\u0302", "bar": "\u0304", "tilde": "\u0303", "dot": "\u0307", "vec": "\u20d7"}

LATEX = {character: f"\\{name} " for name, character in reversed((GREEK | OPERATORS | RELATIONS | OTHERS).items())} | {
    character: f"\\mathbb{{{name}}}" for name, character in BLACKBOARD.items()
}
