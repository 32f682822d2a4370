//! The message for a name that is not in scope.

use super::event::Failure;
use super::library;
use super::{Checker, calculus_name};
use crate::kernel::Name;
use crate::syntax::Word;

/// Longer names get no suggestion: the edit distance is quadratic.
const LONGEST_COMPARED: usize = 64;

/// Each suggestion reads the whole scope, so only the first errors get one.
const MOST_HELPED: usize = 100;

impl Checker<'_> {
    #[cold]
    pub(super) fn unknown(&self, word: Word) -> Failure {
        if self.scope.incomplete || self.scope.doubtful.contains(word.text) {
            return Failure::skipped();
        }
        let shown: String = word.text.chars().take(2 * LONGEST_COMPARED).collect();
        let written = self.source.slice(word.span);
        let label = if written == word.text {
            "not declared".to_owned()
        } else {
            format!("`{written}` stands for `{shown}`")
        };
        let error = self.error("name", format!("unknown name `{shown}`"), word.span, &label);
        if self.quiet || self.summary.errors > MOST_HELPED {
            return error.into();
        }
        if let Some((binding, section)) =
            self.names.get(word.text).and_then(|name| self.scope.ended.get(&name))
        {
            let note =
                format!("`{shown}` ended with its section `{}`", self.names.spelling(*section));
            return error
                .at(&binding.source, binding.span, "it was declared here")
                .note(note)
                .into();
        }
        let help = match library::file_that_declares(word.text) {
            Some("prelude") if !self.settings.prelude => {
                Some("it is in the prelude, which is switched off".to_owned())
            }
            Some("prelude") => Some(format!(
                "it is in the prelude, but the calculus `{}` cannot express it",
                calculus_name(self.settings.calculus)
            )),
            _ if word.text == "Set" => Some("there is no `Set`: use `Type`".to_owned()),
            Some(file) => Some(format!("the library has it: `Require {file}.`")),
            None => self.nearest(word.text).map(|near| format!("did you mean `{near}`?")),
        };
        help.into_iter().fold(error, |error, help| error.note(format!("help: {help}"))).into()
    }

    fn nearest(&self, text: &str) -> Option<&str> {
        let length = text.chars().count();
        let allowed = if length > LONGEST_COMPARED {
            return None;
        } else {
            length.div_ceil(4).min(length - 1)
        };
        let names = self.bound.names().chain(self.scope.all().map(|(name, _)| name));
        let spellings =
            names.filter(|&name| name != Name::ANONYMOUS).map(|name| self.names.spelling(name));
        let lowercase = text.to_lowercase();
        (spellings.chain(["Prop", "Type"]))
            .filter(|spelling| spelling.len().abs_diff(text.len()) <= allowed)
            .map(|spelling| (strsim::osa_distance(&spelling.to_lowercase(), &lowercase), spelling))
            .filter(|&(distance, _)| distance <= allowed)
            .min_by_key(|&(distance, _)| distance)
            .map(|(_, spelling)| spelling)
    }
}
