package slab

import "testing"

func TestListsAreApartAndComeBackEmpty(t *testing.T) {
	stock := Stock[int]{Size: 8}
	for range 3 {
		var held Held[int]
		var lists [][]int
		for n := range 12 {
			list := stock.List(&held, n)
			if len(list) != 0 || cap(list) != n {
				t.Fatalf("asked for room for %d, and got %d of %d", n, len(list), cap(list))
			}
			for i, old := range list[:n] {
				if list = append(list, n); old != 0 {
					t.Fatalf("item %d of %d still holds %d", i, n, old)
				}
			}
			lists = append(lists, append(list, n)) // one too many
		}
		for n, list := range lists {
			for _, item := range list {
				if item != n {
					t.Fatalf("list %d holds %v", n, list)
				}
			}
		}
		stock.Release(&held)
		stock.Release(&held)
	}
}
