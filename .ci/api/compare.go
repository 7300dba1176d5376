package main

import (
	"go/types"
	"strings"

	"golang.org/x/exp/apidiff"
)

// formatChanged starts the one incompatible change that is allowed: the format of saved files goes up.
const formatChanged = "./sim.Format: value changed from "

// incompatible lists the changes from a release that can break its users.
func incompatible(release, current *apidiff.Module) (found []string) {
	for _, was := range release.Packages {
		for _, is := range current.Packages {
			if was.Path() == is.Path() {
				undoMoves(was, is)
			}
		}
	}
	for _, change := range apidiff.ModuleChanges(release, current).Changes {
		if !change.Compatible && !strings.HasPrefix(change.Message, formatChanged) {
			found = append(found, change.Message)
		}
	}
	return found
}

// undoMoves finds each type that has moved to another package of the module and
// left an alias behind, and gives it back its old package and name.
//
// Such a move breaks no program, but apidiff reports it, along with everything that
// mentions the type, and then does not compare the type's fields and methods.
// With the move undone, it compares them. It does not look inside an internal type
// either, so one that the release already had under an alias is moved on both sides.
func undoMoves(was, is *types.Package) {
	for _, name := range was.Scope().Names() {
		old, current := aliased(was, name), aliased(is, name)
		if old != nil && isPublic(old.Obj().Pkg().Path()) {
			continue // compared in its own package
		}
		if old != nil {
			*old.Obj() = *types.NewTypeName(old.Obj().Pos(), was, name, old)
		}
		if current != nil {
			*current.Obj() = *types.NewTypeName(current.Obj().Pos(), is, name, current)
		}
	}
}

// aliased returns the type, from another package of the module, that a name stands for, or nil.
func aliased(pkg *types.Package, name string) *types.Named {
	alias, isType := pkg.Scope().Lookup(name).(*types.TypeName)
	if !isType || !alias.Exported() {
		return nil
	}
	named, isNamed := types.Unalias(alias.Type()).(*types.Named)
	if !isNamed {
		return nil
	}
	if home := named.Obj().Pkg(); home == nil || home == pkg || !strings.HasPrefix(home.Path(), module+"/") {
		return nil
	}
	return named
}
