//! How a report keeps to a screen: it cuts each long list, and counts what it leaves out.

/// Whether long lists are cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    Short,
    Full,
}

impl Length {
    /// What the option `--all` asks for.
    pub fn of(all: bool) -> Self {
        if all { Self::Full } else { Self::Short }
    }

    /// The items to show, and the rest. One more item takes no more room than saying so.
    pub fn cut<T>(self, items: &[T], most: usize) -> (&[T], &[T]) {
        let is_cut = self == Self::Short && items.len() > most + 1;
        items.split_at(if is_cut { most } else { items.len() })
    }

    /// `a, b, 12 more`
    pub fn join<'a, T>(
        self,
        items: &'a [T],
        most: usize,
        name: impl Fn(&'a T) -> &'a str,
    ) -> String {
        let (shown, rest) = self.cut(items, most);
        let mut names: Vec<&str> = shown.iter().map(name).collect();
        let more = (!rest.is_empty()).then(|| format!("{} more", rest.len()));
        names.extend(more.as_deref());
        names.join(", ")
    }
}
