//! A mutator that moves whole words and bracketed phrases, so that most of what it makes gets past
//! the parser. One mutation in four is libFuzzer's own, on bytes.

use std::ops::Range;

fn phrases(text: &[u8]) -> Vec<Range<usize>> {
    let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let (mut phrases, mut open, mut start) = (Vec::new(), Vec::new(), 0);
    for token in text.chunk_by(|left, right| in_word(left) && in_word(right)) {
        let end = start + token.len();
        match token[0] {
            b'(' | b'[' | b'{' => open.push(start),
            b')' | b']' | b'}' => phrases.extend(open.pop().map(|opening| opening..end)),
            byte if in_word(&byte) => phrases.push(start..end),
            _ => {}
        }
        start = end;
    }
    phrases
}

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    let (mut random, text) = (fastrand::Rng::with_seed(seed.into()), &data[..size]);
    let phrases = phrases(text);
    let (Some(from), Some(to), 1..) = (random.choice(&phrases), random.choice(&phrases), seed % 4)
    else {
        return libfuzzer_sys::fuzzer_mutate(data, size, most);
    };
    let (old, new) = (&text[to.clone()], &text[from.clone()]);
    let middle = match random.u8(..8) {
        0 => Vec::new(),
        1 => b"_".to_vec(),
        2 => [old, b" ", new].concat(),
        3 => [b"(", new, b" ", old, b")"].concat(),
        _ => new.to_vec(),
    };
    let mutant = [&text[..to.start], &middle, &text[to.end..]].concat();
    let size = mutant.len().min(most);
    data[..size].copy_from_slice(&mutant[..size]);
    size
});
