//! The spellings behind the kernel's names.

use crate::kernel::Name;
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub struct Names {
    spellings: Vec<Rc<str>>,
    table: FxHashMap<Rc<str>, Name>,
}

impl Default for Names {
    fn default() -> Self {
        let mut names = Names { spellings: Vec::new(), table: FxHashMap::default() };
        assert_eq!(names.intern("_"), Name::ANONYMOUS);
        names
    }
}

impl Names {
    #[inline]
    pub fn get(&self, spelling: &str) -> Option<Name> {
        self.table.get(spelling).copied()
    }

    #[inline]
    pub fn intern(&mut self, spelling: &str) -> Name {
        self.get(spelling).unwrap_or_else(|| {
            let (name, spelling) = (Name(self.spellings.len() as u32), Rc::<str>::from(spelling));
            self.spellings.push(spelling.clone());
            self.table.insert(spelling, name);
            name
        })
    }

    pub fn spelling(&self, name: Name) -> &str {
        &self.spellings[name.0 as usize]
    }
}
