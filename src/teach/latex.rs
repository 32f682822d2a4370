//! A derivation as a LaTeX document that needs only the base packages. A tree too large for a page
//! is cut into named parts, and a long context is named too.

use super::Notation;
use super::derivation::{Derivation, context};
use super::rules::rule;
use super::trace::call;
use crate::vernacular::Recording;
use rustc_hash::FxHashMap;

/// Widths are counted in characters, and heights in rules.
const WIDEST: usize = 120;
const TALLEST: usize = 12;
const LONGEST_CONTEXT: usize = 30;
/// A judgement is cut here, since a box cannot run over the end of a page.
const LONGEST_JUDGEMENT: usize = 600;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{amsmath,amssymb}
% \step{rule}{premises}{conclusion}: the premises stand on one baseline, above the line.
\newcommand{\step}[3]{\begin{array}[b]{@{}c@{}}#2\\\hline\rule{0pt}{2.4ex}#3\end{array}%
  \raisebox{1.8ex}{\,\scriptsize\textsc{#1}}}
\newcommand{\wrapped}[1]{\parbox[b]{0.85\linewidth}{\raggedright$#1$}}
\setlength{\parindent}{0pt}
\setlength{\parskip}{2ex}
\begin{document}
\small
";

#[rustfmt::skip]
const SIGNS: &[(char, &str)] = &[
    ('λ', r"\lambda "), ('Π', r"\Pi "), ('→', r"\to "), ('∧', r"\land "), ('∨', r"\lor "), ('¬', r"\lnot "),
    ('↔', r"\leftrightarrow "), ('…', r"\ldots "), ('≤', r"\le "), ('≥', r"\ge "), ('≠', r"\ne "), ('×', r"\times "),
    ('∘', r"\circ "), ('∈', r"\in "), ('⊆', r"\subseteq "), ('∪', r"\cup "), ('∩', r"\cap "), ('≡', r"\equiv "),
    ('⇒', r"\Rightarrow "), ('ℕ', r"\mathbb{N}"), ('ℤ', r"\mathbb{Z}"), ('ℚ', r"\mathbb{Q}"), ('ℝ', r"\mathbb{R}"),
    ('α', r"\alpha "), ('β', r"\beta "), ('γ', r"\gamma "), ('δ', r"\delta "), ('ε', r"\varepsilon "), ('ζ', r"\zeta "),
    ('η', r"\eta "), ('θ', r"\theta "), ('ι', r"\iota "), ('κ', r"\kappa "), ('μ', r"\mu "), ('ν', r"\nu "), ('ξ', r"\xi "),
    ('π', r"\pi "), ('ρ', r"\rho "), ('σ', r"\sigma "), ('τ', r"\tau "), ('φ', r"\varphi "), ('χ', r"\chi "),
    ('ψ', r"\psi "), ('ω', r"\omega "), ('Γ', r"\Gamma "), ('Δ', r"\Delta "), ('Θ', r"\Theta "), ('Λ', r"\Lambda "),
    ('Σ', r"\Sigma "), ('Φ', r"\Phi "), ('Ψ', r"\Psi "), ('Ω', r"\Omega "),
    ('\\', r"\backslash "), ('_', r"\_"), ('#', r"\#"), ('$', r"\$"), ('%', r"\%"), ('&', r"\&"), ('{', r"\{"), ('}', r"\}"),
    ('^', r"{\text{\textasciicircum}}"), ('~', r"{\sim}"), ('\'', r"{}'"), (' ', r"\ \allowbreak "), (')', r")\allowbreak "),
    ('[', "{[}"), (']', "{]}"), (':', "{:}"), ('-', "{-}"), ('>', "{>}"), ('<', "{<}"), ('=', "{=}"),
];

/// Text for math mode. Nothing in it can act as a command.
fn escape(text: &str) -> String {
    let (mut escaped, mut letters) =
        (String::new(), text.chars().take(LONGEST_JUDGEMENT).peekable());
    while let Some(letter) = letters.next() {
        match letter {
            'a'..='z' | 'A'..='Z' => {
                let rest = std::iter::from_fn(|| letters.next_if(char::is_ascii_alphanumeric));
                escaped += &format!(r"\mathit{{{letter}{}}}", rest.collect::<String>());
            }
            '₀'..='₉' => escaped += &format!("{{}}_{}", letter as u32 - '₀' as u32),
            'À'..='ÿ' if letter.is_alphabetic() && !"ÐÞðþ".contains(letter) => {
                escaped += &format!(r"\textit{{{letter}}}")
            }
            _ if let Some((_, sign)) = SIGNS.iter().find(|sign| sign.0 == letter) => {
                escaped += sign
            }
            _ if letter.is_ascii_graphic() => escaped.push(letter),
            _ => escaped += &format!(r"\langle\mathtt{{{:04X}}}\rangle ", letter as u32),
        }
    }
    escaped + if text.chars().nth(LONGEST_JUDGEMENT).is_some() { r"\ldots " } else { "" }
}

/// A typeset tree.
#[derive(Clone)]
struct Block {
    text: String,
    width: usize,
    height: usize,
}

#[derive(Default)]
struct Document {
    parts: Vec<String>,
    contexts: Vec<String>,
    named: FxHashMap<String, usize>,
}

impl Document {
    /// Shows `block` apart, and returns its name.
    fn set_apart(&mut self, block: &Block) -> Block {
        let name = format!(r"\mathcal{{D}}_{{{}}}", self.parts.len() + 1);
        self.parts.push(format!("${name} = {}$", block.text));
        Block { text: name, width: 4, height: 0 }
    }

    /// A context that grows too long gets a name, which the rest then extends.
    fn context(&mut self, entries: &[&str]) -> (String, usize) {
        let (mut text, mut width) = (String::new(), 0);
        for entry in entries {
            text += &format!("{}{}", if text.is_empty() { "" } else { r",\ " }, escape(entry));
            width += entry.chars().count() + 2;
            if width > LONGEST_CONTEXT {
                let next = self.contexts.len() + 1;
                let number = *self.named.entry(text.clone()).or_insert(next);
                self.contexts
                    .extend((number == next).then(|| format!(r"$\Gamma_{{{number}}} = {text}$")));
                (text, width) = (format!(r"\Gamma_{{{number}}}"), 3);
            }
        }
        (text, width)
    }
}

pub fn proof_tree(recording: &Recording, name: &str, notation: Notation) -> String {
    let (derivation, mut document, mut blocks) =
        (Derivation::of(recording), Document::default(), Vec::<Block>::new());
    for node in &derivation.nodes {
        let step = &recording.steps[node.step];
        let (context, context_width) = document.context(&context(recording, step, notation));
        let judgement =
            format!("{} : {}", step.val[notation as usize], step.typ[notation as usize]);
        let width = context_width + judgement.chars().count() + 2;
        let conclusion = match format!(r"{context} \vdash {}", escape(&judgement)) {
            _ if step.refused => format!(r"{}\ \text{{is refused}}", escape(&call(step))),
            long if width > WIDEST => format!(r"\wrapped{{{long}}}"),
            short => short,
        };
        let mut premises: Vec<Block> =
            node.premises.iter().map(|&premise| blocks[premise].clone()).collect();
        let total =
            |premises: &[Block]| premises.iter().map(|premise| premise.width + 3).sum::<usize>();
        loop {
            let is_wide = total(&premises) > WIDEST;
            let movable = premises
                .iter_mut()
                .filter(|premise| premise.height >= if is_wide { 1 } else { TALLEST });
            let Some(widest) = movable.max_by_key(|premise| premise.width) else { break };
            *widest = document.set_apart(widest);
        }
        let above: Vec<&str> = premises.iter().map(|premise| premise.text.as_str()).collect();
        blocks.push(Block {
            text: format!(
                "\\step{{{}}}{{{}}}\n{{{conclusion}}}",
                rule(step.transition).title,
                above.join("\\qquad\n")
            ),
            width: total(&premises).max(width.min(WIDEST)) + 4,
            height: premises.iter().map(|premise| premise.height).max().unwrap_or(0)
                + 1
                + width.min(LONGEST_JUDGEMENT) / WIDEST,
        });
    }
    let roots = derivation.roots.iter().map(|&root| format!("${}$", blocks[root].text));
    let title = if recording.is_accepted {
        "The derivation of"
    } else {
        "What was derived for the rejected"
    };
    let title = format!(r"\textbf{{{title}}} ${}$", escape(name));
    let paragraphs = [title]
        .into_iter()
        .chain(roots)
        .chain(document.parts.into_iter().rev())
        .chain(document.contexts)
        .chain(recording.unfinished().map(str::to_owned));
    format!("{PREAMBLE}{}\n\\end{{document}}\n", paragraphs.collect::<Vec<_>>().join("\n\n"))
}
