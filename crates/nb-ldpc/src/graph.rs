//! When each symbol has two checks, the code is a graph: checks are its vertices and symbols its edges.
//!
//! A cycle here is half as long as in the Tanner graph.

use rand::Rng;

pub(crate) const DEGREE: usize = 4;

/// Past this girth, the search costs more than it gains.
const HIGHEST_GIRTH: usize = 8;

/// Rewirings tried for each vertex, before a girth counts as out of reach.
const TRIES: usize = 200;

/// A number below `bound`, from the generator's raw words, which no release of `rand` changes.
pub(crate) fn below(bound: usize, rng: &mut impl Rng) -> usize {
    ((u64::from(rng.next_u32()) * bound as u64) >> 32) as usize
}

/// A 4-regular graph. Vertex v has the sockets 4v to 4v + 3, and an edge joins two sockets.
pub(crate) struct Graph {
    partners: Vec<usize>,
}

impl Graph {
    /// Rewires pairs of edges to remove all cycles of one length after another, and as many as it can of the last.
    pub fn of_high_girth(vertices: usize, rng: &mut impl Rng) -> Self {
        let mut graph = Self { partners: vec![0; vertices * DEGREE] };
        for vertex in 0..vertices {
            graph.join(DEGREE * vertex, DEGREE * ((vertex + 1) % vertices) + 1);
            graph.join(DEGREE * vertex + 2, DEGREE * ((vertex + 2) % vertices) + 3);
        }
        for longest in 3..HIGHEST_GIRTH {
            if !graph.remove_cycles(longest, rng) {
                break;
            }
        }
        graph
    }

    pub fn vertices(&self) -> usize {
        self.partners.len() / DEGREE
    }

    /// The socket at the other end of the edge.
    pub fn partner(&self, socket: usize) -> usize {
        self.partners[socket]
    }

    /// The other sockets of the same vertex.
    pub fn siblings(socket: usize) -> [usize; DEGREE - 1] {
        [socket ^ 1, socket ^ 2, socket ^ 3]
    }

    fn join(&mut self, a: usize, b: usize) {
        (self.partners[a], self.partners[b]) = (b, a);
    }

    /// Returns whether no cycle of up to `longest` edges is left.
    fn remove_cycles(&mut self, longest: usize, rng: &mut impl Rng) -> bool {
        let (sockets, mut tries) = (self.partners.len(), 0);
        while tries < TRIES * self.vertices() {
            let before = tries;
            for socket in 0..sockets {
                if self.cycle_cost(socket, longest) > 0 {
                    self.try_rewiring(socket, below(sockets, rng), longest);
                    tries += 1;
                }
            }
            if tries == before {
                return true;
            }
        }
        false
    }

    /// Lets the edges at sockets `a` and `b` trade their far ends, unless that adds short cycles.
    fn try_rewiring(&mut self, a: usize, b: usize, longest: usize) {
        let (far_a, far_b) = (self.partner(a), self.partner(b));
        if b == a || b == far_a {
            return;
        }
        let cost = |graph: &Self| graph.cycle_cost(a, longest) + graph.cycle_cost(b, longest);
        let before = cost(self);
        self.join(a, far_b);
        self.join(b, far_a);
        if cost(self) > before {
            self.join(a, far_a);
            self.join(b, far_b);
        }
    }

    /// Counts the cycles of up to `longest` edges through the edge at `socket`. A shorter one outweighs all longer.
    fn cycle_cost(&self, socket: usize, longest: usize) -> u64 {
        self.returns(socket, socket / DEGREE, longest - 1)
    }

    fn returns(&self, leaving: usize, home: usize, spare_edges: usize) -> u64 {
        let arriving = self.partner(leaving);
        if arriving / DEGREE == home {
            1 << (8 * spare_edges)
        } else if spare_edges == 0 {
            0
        } else {
            Self::siblings(arriving).iter().map(|&next| self.returns(next, home, spare_edges - 1)).sum()
        }
    }
}
