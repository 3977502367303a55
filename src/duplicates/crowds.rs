//! Sets of numbers that grow by joining.

pub(super) struct Crowds {
    /// For each number, a smaller one of its crowd, or itself.
    leaders: Vec<u32>,
}

impl Crowds {
    /// The numbers below `count`, each by itself.
    pub fn apart(count: usize) -> Self {
        Self { leaders: (0..count as u32).collect() }
    }

    /// The least number in a member's crowd.
    pub fn leader(&mut self, mut member: usize) -> usize {
        while self.leaders[member] as usize != member {
            self.leaders[member] = self.leaders[self.leaders[member] as usize];
            member = self.leaders[member] as usize;
        }
        member
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.leader(a), self.leader(b));
        self.leaders[a.max(b)] = a.min(b) as u32;
    }

    /// The crowds of two or more, each in order.
    pub fn into_lists(mut self) -> Vec<Vec<usize>> {
        let mut lists = std::collections::BTreeMap::<usize, Vec<usize>>::new();
        for member in 0..self.leaders.len() {
            let leader = self.leader(member);
            if leader != member {
                lists.entry(leader).or_insert_with(|| vec![leader]).push(member);
            }
        }
        lists.into_values().collect()
    }
}
