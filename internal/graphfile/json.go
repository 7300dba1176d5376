package graphfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/sotto/sotto/internal/textfile"
)

// object is a JSON object. Unlike a struct, it keeps id and ID apart.
type object map[string]json.RawMessage

// as decodes valid JSON, and reports whether it has this type.
func as[T any](raw json.RawMessage) (value T, ok bool) {
	err := json.Unmarshal(raw, &value)
	return value, err == nil && string(raw) != "null"
}

// first returns the value of the first of these keys that is present.
func (o object) first(keys ...string) json.RawMessage {
	for _, key := range keys {
		if value, ok := o[key]; ok {
			return value
		}
	}
	return nil
}

// fields returns the keys of a node or link. Cytoscape keeps them under "data".
func fields(raw json.RawMessage) (object, bool) {
	o, ok := as[object](raw)
	if inner, wrapped := as[object](o["data"]); wrapped && o.first("id", "source") == nil {
		return inner, true
	}
	return o, ok
}

// nodeID returns the id in a string, a number, a list such as NetworkX's [0, 1], or
// an object that has one. It returns "" for anything else.
func nodeID(raw json.RawMessage) string {
	if len(raw) > 0 && raw[0] == '{' {
		o, _ := fields(raw)
		raw = o.first("id", "key", "name", "label")
	}
	if text, ok := as[string](raw); ok || len(raw) == 0 || raw[0] == '{' || raw[0] == 'n' {
		return text
	}
	var compact bytes.Buffer
	_ = json.Compact(&compact, raw) // it is valid
	return compact.String()
}

// parseJSON checks the text, in which Python may have written NaN or Infinity.
func (b *builder) parseJSON() (json.RawMessage, error) {
	const copies, valueBytes = 6, 120 // each level of the document is copied, and each value gets a slice and a name
	if err := b.claim(copies*float64(len(b.Text)) + valueBytes*float64(strings.Count(b.Text, ","))); err != nil {
		return nil, err
	}
	text := []byte(b.Text)
	if !json.Valid(text) {
		text = []byte(strings.NewReplacer(": NaN", ": null", ": Infinity", ": null", ": -Infinity", ": null").Replace(b.Text))
	}
	var document json.RawMessage
	err := json.Unmarshal(text, &document)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line := 1 + bytes.Count(text[:max(0, syntax.Offset-1)], []byte("\n"))
		return nil, b.Errorf(line, "the JSON is truncated or malformed: %w", err)
	}
	return document, errors.Join(err, b.ctx.Err())
}

// readJSONRows reads a list of lists as a table.
func readJSONRows(b *builder) error {
	document, err := b.parseJSON()
	if err != nil {
		return err
	}
	rows, ok := as[[][]json.RawMessage](document)
	if !ok {
		return b.Errorf(0, "mixes lists with other values: give a list for each link, or for each row of a matrix")
	}
	var text strings.Builder
	for i, row := range rows {
		if len(row) != len(rows[0]) {
			return b.Errorf(0, "list %d has %s, but the first has %d: give a matrix, pairs of nodes, or an object that maps each node to its neighbours", i+1, textfile.Count(len(row), "item"), len(rows[0]))
		}
		for _, item := range row {
			text.WriteString(`"` + strings.ReplaceAll(nodeID(item), `"`, `""`) + `",`)
		}
		text.WriteByte('\n')
	}
	return b.readRows(text.String())
}

// readRows reads a table that a file of another format holds, and which has no header.
func (b *builder) readRows(text string) error {
	if b.Text = text; b.opts.Header == nil {
		b.opts.Header = new(false)
	}
	return readTable(b)
}

// readJSON reads node-link data, a list of links, or a map from nodes to their neighbours.
func readJSON(b *builder) error {
	document, err := b.parseJSON()
	if err != nil {
		return err
	}
	top, isObject := as[object](document)
	if !isObject {
		top = object{"links": document}
	}
	directed, stated := as[bool](top["directed"])
	if inner, ok := as[object](top.first("elements", "graph")); ok && top.first("links", "edges", "adjacency") == nil {
		if top = inner; !stated {
			directed, stated = as[bool](top["directed"])
		}
	}
	if !stated && top["directed"] != nil {
		return b.Errorf(0, `"directed" must be true or false`)
	}
	if top.first("nodes", "links", "edges") == nil {
		return b.readNeighbours(document)
	}
	nodes, ok := as[[]json.RawMessage](top["nodes"])
	if !ok && top["nodes"] != nil {
		return b.Errorf(0, `"nodes" in the JSON must be a list`)
	}
	ids := make([]string, len(nodes))
	for i, node := range nodes {
		ids[i] = nodeID(node)
	}
	links, err := b.jsonLinks(top, ids)
	if err != nil {
		return err
	}
	if top.first("links", "edges") != nil {
		return b.addJSON(ids, links, directed)
	}
	err = b.addJSON(ids, links, true)
	b.settleLists(directed)
	return err
}

// jsonLinks returns the ends of each link, as the file writes them.
func (b *builder) jsonLinks(top object, ids []string) (links [][2]string, err error) {
	items, ok := as[[]json.RawMessage](top.first("links", "edges"))
	if lists, found := as[[][]json.RawMessage](top["adjacency"]); !ok && found && len(lists) == len(ids) {
		for i, neighbours := range lists {
			for _, neighbour := range neighbours {
				links = append(links, [2]string{ids[i], nodeID(neighbour)})
			}
		}
		return links, nil
	} else if !ok {
		return nil, b.Errorf(0, `the JSON has no list of "links" or "edges": give node-link data, as NetworkX and D3 write it`)
	}
	for k, item := range items {
		var ends [2]string
		if o, ok := fields(item); ok {
			ends = [2]string{nodeID(o.first("source", "from", "src", "Source")), nodeID(o.first("target", "to", "dst", "Target"))}
		} else if pair, _ := as[[]json.RawMessage](item); len(pair) > 1 {
			ends = [2]string{nodeID(pair[0]), nodeID(pair[1])}
		}
		if ends[0] == "" || ends[1] == "" {
			return nil, b.Errorf(0, `link %d in the JSON needs a "source" and a "target"`, k+1)
		}
		if links = append(links, ends); b.ctx.Err() != nil {
			return nil, b.ctx.Err()
		}
	}
	return links, nil
}

// addJSON adds the nodes and the links. If the links do not name the nodes by id,
// they may give their places in the list, as those of early D3 and NetworkX do.
func (b *builder) addJSON(ids []string, links [][2]string, directed bool) error {
	declared := map[string]bool{}
	for _, id := range ids {
		declared[id] = true
	}
	byID, byPlace := true, true
	for _, link := range links {
		for _, end := range link {
			place, err := strconv.Atoi(end)
			byID, byPlace = byID && declared[end], byPlace && err == nil && 0 <= place && place < len(ids)
		}
	}
	if !byID && byPlace {
		if !slices.ContainsFunc(ids, isWord) {
			b.doubtf(0, "some links name no node's id, so all are read as places in the list of nodes, from 0: if they are ids, declare every node")
		}
		for i := range ids {
			ids[i] = strconv.Itoa(i)
		}
	}
	if len(ids) > 0 {
		b.undeclared = map[int32]bool{}
	}
	for i, id := range ids {
		if id == "" {
			return b.Errorf(0, `node %d in the JSON needs an "id"`, i+1)
		}
		if err := b.declare(id, 0); err != nil {
			return err
		}
	}
	for _, link := range links {
		if err := b.connect(link[0], link[1], directed, 0); err != nil {
			return err
		}
	}
	return nil
}

// readNeighbours reads an object that maps each node to a list of its neighbours,
// or to an object whose keys they are.
func (b *builder) readNeighbours(document json.RawMessage) error {
	for id, value := range members(document) {
		var neighbours []string
		items, isList := as[[]json.RawMessage](value)
		for _, item := range items {
			neighbours = append(neighbours, nodeID(item))
		}
		for neighbour := range members(value) {
			neighbours = append(neighbours, neighbour)
		}
		if !isList && value[0] != '{' || slices.Contains(neighbours, "") || len(items) > 0 && items[0][0] == '[' {
			return b.Errorf(0, `the JSON has no "nodes" and "links", and its key %s holds no list of neighbours: give node-link data, as NetworkX and D3 write it`, textfile.Quote(id))
		}
		if _, err := b.node(id, 0); err != nil {
			return err
		}
		for _, neighbour := range neighbours {
			if err := b.connect(id, neighbour, true, 0); err != nil {
				return err
			}
		}
	}
	b.settleLists(false)
	return nil
}

// members yields the keys and values of an object, in the file's order.
func members(raw json.RawMessage) iter.Seq2[string, json.RawMessage] {
	return func(yield func(string, json.RawMessage) bool) {
		decoder := json.NewDecoder(bytes.NewReader(raw))
		if open, _ := decoder.Token(); open != json.Delim('{') {
			return
		}
		for decoder.More() {
			token, _ := decoder.Token()
			key, _ := token.(string)
			var value json.RawMessage
			if decoder.Decode(&value) != nil || !yield(key, value) {
				return
			}
		}
	}
}
