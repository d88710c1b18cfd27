//! The paper's search for short matches: pass the references through the suffix tree of a window.
//!
//! Each reference position marks how far down the tree it gets. A suffix of the window then matches
//! as far as the deepest mark on its path. The time is linear in the window and the references.

use super::staircase::Staircase;
use crate::memory::Budget;
use crate::{Result, Text, kernels, work};

const NO_NODE: u32 = u32::MAX;

/// The storage, for a window of n letters. Node i < n is the leaf of suffix i, which ends in a letter
/// of its own. Node n is the root, and the other forks follow it.
pub(super) struct SuffixTree {
    nodes: Vec<Node>,
    forks: Vec<Fork>,
    /// A hash table of the nodes, by their parent and the first letter after it.
    edges: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct Node {
    parent: u32,
    /// One more than the depth that a reference has reached on the way here; 0 for no mark.
    mark: u32,
    witness: usize,
}

#[derive(Clone, Copy)]
struct Fork {
    start: u32,
    depth: u32,
    /// The fork that spells this one without its first letter.
    link: u32,
}

/// The end of a path of `len` letters: at `fork`, or on its edge to `below`.
#[derive(Clone, Copy)]
struct Locus {
    fork: usize,
    below: usize,
    len: usize,
}

impl SuffixTree {
    pub(super) const BYTES_PER_LETTER: usize = 2 * size_of::<Node>() + size_of::<Fork>() + 3 * size_of::<u32>();

    pub(super) fn new(budget: &Budget, window: usize) -> Result<Self> {
        let (nodes, forks, edges) = (budget.buffer(2 * window)?, budget.buffer(window)?, budget.buffer(3 * window)?);
        Ok(Self { nodes: nodes.keep(), forks: forks.keep(), edges: edges.keep() })
    }

    /// Adds every match of at least `min_len` letters between a non-empty window and the `references`,
    /// each of which comes with its global position.
    pub(super) fn search<'r>(
        &mut self,
        window: Text<'_>,
        references: impl Iterator<Item = (usize, Text<'r>)>,
        min_len: usize,
        found: &mut Staircase,
    ) {
        let mut tree = Tree { window, root: window.len(), store: self };
        tree.build();
        references
            .filter(|(_, letters)| letters.len() >= min_len)
            .for_each(|(at, letters)| tree.mark(at, letters, min_len));
        for start in 0..window.len() {
            let Node { mark, witness, .. } = tree.deepest_mark(start);
            if mark as usize > min_len {
                found.add(start, mark as usize - 1, witness);
            }
        }
    }
}

struct Tree<'t> {
    window: Text<'t>,
    root: usize,
    store: &'t mut SuffixTree,
}

impl Tree<'_> {
    /// Where a node's letters start in the window, and how many they are.
    #[inline]
    fn label(&self, node: usize) -> (usize, usize) {
        match node.checked_sub(self.root).map(|fork| self.store.forks[fork]) {
            Some(Fork { start, depth, .. }) => (start as usize, depth as usize),
            None => (node, self.root - node + 1),
        }
    }

    fn parent(&self, node: usize) -> usize {
        self.store.nodes[node].parent as usize
    }

    /// The slot of a fork's edge that begins with `letter`, or the free slot for it.
    #[inline]
    fn slot(&self, fork: usize, depth: usize, letter: u64) -> usize {
        let edges = &self.store.edges;
        let hash = kernels::hash_gram(&(letter ^ (fork as u64).rotate_right(24)).to_le_bytes());
        let mut slot = ((hash >> 32) as usize * edges.len()) >> 32;
        loop {
            work::STEPS.add(1);
            let node = edges[slot] as usize;
            if edges[slot] == NO_NODE
                || self.parent(node) == fork && self.window.letter(self.label(node).0 + depth) == letter
            {
                return slot;
            }
            slot = if slot + 1 == edges.len() { 0 } else { slot + 1 };
        }
    }

    /// Follows `letters` as far as it can, given that the locus `previous` was reached from one
    /// letter before them.
    #[inline]
    fn descend(&self, previous: Locus, letters: Text<'_>) -> Locus {
        let (mut fork, mut len) =
            (self.store.forks[previous.fork - self.root].link as usize, previous.len.saturating_sub(1));
        loop {
            let depth = self.label(fork).1;
            let edge = (depth < letters.len()).then(|| self.store.edges[self.slot(fork, depth, letters.letter(depth))]);
            let Some(below) = edge.filter(|&node| node != NO_NODE).map(|node| node as usize) else {
                return Locus { fork, below: fork, len: depth };
            };
            let (start, end) = self.label(below);
            len = len.max(depth + 1);
            if len < end {
                len += self.window.slice(start + len..self.root.min(start + end)).common_prefix(letters.after(len));
            }
            if len < end {
                return Locus { fork, below, len };
            }
            fork = below;
        }
    }

    /// Hangs `node` under `fork`, in the place of any edge with the same first letter.
    fn attach(&mut self, node: usize, fork: usize) {
        let depth = self.label(fork).1;
        let first = self.label(node).0 + depth;
        if first < self.root {
            let slot = self.slot(fork, depth, self.window.letter(first));
            self.store.edges[slot] = node as u32;
        }
        self.store.nodes[node].parent = fork as u32;
    }

    /// McCreight's algorithm.
    fn build(&mut self) {
        let (root, SuffixTree { nodes, forks, edges }) = (self.root, &mut *self.store);
        nodes.clear();
        forks.clear();
        edges.clear();
        nodes.resize(root + 1, Node::default());
        nodes[root].mark = 1;
        forks.push(Fork { start: 0, depth: 0, link: root as u32 });
        edges.resize(3 * root, NO_NODE);
        let (mut locus, mut unlinked) = (Locus { fork: root, below: root, len: 0 }, None);
        for start in 0..root {
            locus = self.descend(locus, self.window.after(start));
            let new_fork = (locus.below != locus.fork).then(|| self.split(locus));
            self.attach(start, new_fork.unwrap_or(locus.fork));
            if let Some(fork) = std::mem::replace(&mut unlinked, new_fork) {
                let mut link = self.parent(start);
                while self.label(link).1 >= self.label(fork).1 {
                    link = self.parent(link);
                }
                self.store.forks[fork - root].link = link as u32;
            }
        }
    }

    fn split(&mut self, Locus { fork, below, len }: Locus) -> usize {
        let (new, start) = (self.store.nodes.len(), self.label(below).0);
        self.store.nodes.push(Node::default());
        self.store.forks.push(Fork { start: start as u32, depth: len as u32, link: self.root as u32 });
        self.attach(new, fork);
        self.attach(below, new);
        new
    }

    /// Marks the path of each suffix of `letters` that matches `min_len` letters or more.
    fn mark(&mut self, origin: usize, letters: Text<'_>, min_len: usize) {
        let mut locus = Locus { fork: self.root, below: self.root, len: 0 };
        for at in 0..=letters.len() - min_len {
            locus = self.descend(locus, letters.after(at));
            let (mut node, mut len) = (locus.below, locus.len);
            while locus.len >= min_len && self.store.nodes[node].mark as usize <= len {
                self.store.nodes[node] = Node { mark: len as u32 + 1, witness: origin + at, ..self.store.nodes[node] };
                node = self.parent(node);
                len = self.label(node).1;
            }
        }
    }

    /// The first mark above a leaf. It is copied down the path, so that no path is walked twice.
    fn deepest_mark(&mut self, leaf: usize) -> Node {
        let (nodes, mut marked, mut node) = (&mut self.store.nodes, leaf, leaf);
        while nodes[marked].mark == 0 {
            marked = nodes[marked].parent as usize;
        }
        while node != marked {
            nodes[node] = Node { parent: nodes[node].parent, ..nodes[marked] };
            node = nodes[node].parent as usize;
        }
        nodes[marked]
    }
}
