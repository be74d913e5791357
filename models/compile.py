"""Turns a model source (see README.md beside this file) into NodeSet2 XML.

usage: compile.py SOURCE NODESET_FOLDER NODEIDS_H OUTPUT
"""

import difflib
import re
import shlex
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, Iterable, Iterator, NoReturn
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

NODESET_XMLNS = "http://opcfoundation.org/UA/2011/03/UANodeSet.xsd"
TYPES_XMLNS = "http://opcfoundation.org/UA/2008/02/Types.xsd"
BASE_MODEL = {"ModelUri": "http://opcfoundation.org/UA/", "Version": "1.05.03",
              "PublicationDate": "2023-12-15T00:00:00Z"}
TYPE_CLASSES = {"ObjectType": "ObjectType", "VariableType": "VariableType",
                "Enumeration": "DataType", "Structure": "DataType"}
RULES = {"M": "i=78", "O": "i=80", "MP": "i=11510", "OP": "i=11508"}
PLAIN_VALUES = {"String": ".*", "Boolean": "true|false", "Double": r"-?\d+(\.\d+)?",
                "Int32": r"-?\d+", "UInt16": r"\d+", "UInt32": r"\d+"}


class Mistake(Exception):
    """Something wrong in the source; the arguments are the line and the message."""


@dataclass
class Row:
    """One line of the source, with the lines that are indented under it."""

    line: int
    indent: int = -1
    ids: list[int] = field(default_factory=list)
    words: list[str] = field(default_factory=list)
    options: dict[str, str] = field(default_factory=dict)
    rows: list["Row"] = field(default_factory=list)

    def fail(self, message: str) -> NoReturn:
        raise Mistake(self.line, message)

    def unknown(self, what: str, word: str, known: Iterable[str]) -> NoReturn:
        near = difflib.get_close_matches(word, list(known), 1)
        self.fail(f'unknown {what} "{word}"' + (f'; did you mean "{near[0]}"?' if near else ""))

    def columns(self, form: str, ids: int = 0, allowed: str = "", nests: bool = False) -> list[str]:
        """The words that `form` names. Further words and options must be among `allowed`."""
        count = len(form.split())
        if len(self.words) < count or len(self.ids) != ids:
            self.fail(f"expected {ids or 'no'} NodeId{'s' * (ids > 1)} and then: {form}")
        known = allowed.split() + ["text="]
        for word in self.words[count:] + [key + "=" for key in self.options]:
            if word not in known:
                self.unknown("word", word, known)
        if self.rows and not nests:
            self.rows[0].fail("nothing can be indented under the row above")
        return self.words[:count]

    def number(self, word: str) -> str:
        if not re.fullmatch(r"-?\d+", word):
            self.fail(f'"{word}" is not a whole number')
        return word


def parse_row(line: int, text: str) -> Row:
    row = Row(line, len(text) - len(text.lstrip(" ")))
    if "\t" in text:
        row.fail("use spaces, not tabs")
    try:
        words = shlex.split(text, comments=True)
    except ValueError:
        row.fail("a quotation mark is not closed")
    if words and re.fullmatch(r"\d+((,|\.\.)\d+)*", words[0]):
        for span in words.pop(0).split(","):
            ends = [int(end) for end in span.split("..")]
            row.ids += range(ends[0], ends[-1] + 1)
    for word in words:
        if option := re.fullmatch(r"([a-z]+)=(.*)", word):
            row.options[option[1]] = option[2]
        else:
            row.words.append(word)
    if (row.ids or row.options) and not row.words:
        row.fail("the row has no columns")
    return row


def parse(text: str) -> list[Row]:
    open_rows = [Row(0)]
    for row in (parse_row(*numbered) for numbered in enumerate(text.splitlines(), 1)):
        if not row.words:
            continue
        while row.indent <= open_rows[-1].indent:
            open_rows.pop()
        siblings = open_rows[-1].rows
        if siblings and siblings[0].indent != row.indent:
            row.fail(f"the indentation differs from that of line {siblings[0].line}")
        siblings.append(row)
        open_rows.append(row)
    return open_rows[0].rows


def tag(name: str, *content: str | Element) -> Element:
    element = Element(name)
    for part in content:
        if isinstance(part, str):
            element.text = part
        else:
            element.append(part)
    return element


def structures(name: str, encoding: str, bodies: Iterable[list[Element]]) -> Element:
    return tag("ListOfExtensionObject", *(
        tag("ExtensionObject", tag("TypeId", tag("Identifier", encoding)),
            tag("Body", tag(name, *body))) for body in bodies))


def description(row: Row) -> list[Element]:
    return [tag("Description", tag("Text", row.options["text"]))] if "text" in row.options else []


def refer(node: Element, reference: str, target: str, forward: bool = True) -> None:
    link = SubElement(next(node.iter("References")), "Reference", ReferenceType=reference)
    link.text = target
    if not forward:
        link.set("IsForward", "false")


class Compiler:
    """Resolves names and collects the nodes of one model."""

    def __init__(self, nodesets: Path, nodeids: Path) -> None:
        self.nodesets = nodesets
        self.indexes = {"ua": 0, "": 1}
        self.uris = Element("NamespaceUris")
        self.model = Element("Model")
        self.nodes: dict[str, Element] = {}
        self.lines: dict[int, int] = {}
        self.later: list[tuple[Row, Element, str, str]] = []
        # (node class, name) -> NodeId. The stack's header has the base model's names in capitals.
        self.types: dict[tuple[str, str], str] = {}
        self.base = {(node_class, name): f"i={number}" for name, number, node_class in re.findall(
            r"#define UA_NS0ID_(\w+) (\d+) /\* (\w+Type) \*/", nodeids.read_text())}

    def find(self, row: Row, node_class: str, name: str) -> str:
        found = self.types.get((node_class, name)) or self.base.get(
            (node_class, name.removeprefix("ua:").upper()))
        return found or row.unknown(node_class, name,
                                    (known for kind, known in self.types if kind == node_class))

    def standard(self, name: str) -> str:
        return self.base["ReferenceType", name.upper()]

    def qualified(self, row: Row, name: str) -> tuple[int, str]:
        prefix, _, rest = name.rpartition(":")
        if prefix not in self.indexes:
            row.fail(f'"{prefix}" is not named in a Uses row')
        return self.indexes[prefix], rest

    def typed(self, row: Row, written: str) -> dict[str, str]:
        """The attributes for a data type such as Double, String[] or Double[][2]."""
        match = re.fullmatch(r"([\w:]+)((?:\[\d*\])*)", written)
        if not match:
            row.fail(f'"{written}" is not a data type such as String, String[] or Double[][2]')
        attributes = {"DataType": self.find(row, "DataType", match[1])}
        if lengths := [length or "0" for length in re.findall(r"\[(\d*)\]", match[2])]:
            attributes |= {"ValueRank": str(len(lengths)), "ArrayDimensions": ",".join(lengths)}
        return attributes

    def node(self, row: Row, which: int, node_class: str, name: tuple[int, str]) -> Element:
        """The node with the row's NodeId number `which`. The first one gets the row's text."""
        number = row.ids[which]
        if number in self.lines:
            row.fail(f"the NodeId {number} is already used in line {self.lines[number]}")
        if not 0 < number < 2**32:
            row.fail(f"the NodeId {number} is not between 1 and {2**32 - 1}")
        self.lines[number] = row.line
        node = tag("UA" + node_class, tag("DisplayName", name[1]))
        node.set("NodeId", f"ns=1;i={number}")
        node.set("BrowseName", f"{name[0]}:{name[1]}" if name[0] else name[1])
        if which == 0 and "text" in row.options:
            node.append(tag("Description", row.options["text"]))
        for categories in (child for child in row.rows if child.words[0] == "Categories"):
            node.extend([tag("Category", word) for word in categories.words[1:]])
        SubElement(node, "References")
        self.nodes[node.attrib["NodeId"]] = node
        return node

    def adopt(self, row: Row, parent: Element, reference: str, child: Element) -> None:
        name = child.attrib["BrowseName"]
        if self.child(parent, lambda other: other.attrib["BrowseName"] == name) is not None:
            row.fail(f'there is already a child "{child.findtext("DisplayName")}"')
        child.set("ParentNodeId", parent.attrib["NodeId"])
        refer(parent, reference, child.attrib["NodeId"])
        refer(child, reference, parent.attrib["NodeId"], forward=False)

    def child(self, parent: Element, matches: Callable[[Element], bool]) -> Element | None:
        return next((node for node in self.nodes.values()
                     if node.get("ParentNodeId") == parent.get("NodeId") and matches(node)), None)

    def add_property(self, row: Row, which: int, parent: Element, name: str, data_type: str,
                     value: Element | None) -> Element:
        node = self.node(row, which, "Variable", (0, name))
        node.attrib |= self.typed(row, "ua:" + data_type)
        refer(node, self.standard("HasTypeDefinition"), "i=68")
        self.adopt(row, parent, self.standard("HasProperty"), node)
        if value is not None:
            value.set("xmlns", TYPES_XMLNS)
            node.append(tag("Value", value))
        return node

    def head(self, row: Row) -> None:
        _, uri, version, date = row.columns("Model Uri Version Date", 8)
        if not re.fullmatch(r"\d{4}-\d\d-\d\d", date):
            row.fail(f'"{date}" is not a date such as 2024-10-01')
        date += "T00:00:00Z"
        self.uris.append(tag("Uri", uri))
        self.model.attrib = {"ModelUri": uri, "Version": version, "PublicationDate": date}
        SubElement(self.model, "RequiredModel", BASE_MODEL)
        node = self.node(row, 0, "Object", (1, uri))
        refer(node, self.standard("HasTypeDefinition"), "i=11616")
        refer(node, self.standard("HasComponent"), "i=11715", forward=False)
        for which, (name, data_type, value) in enumerate([
            ("NamespaceUri", "String", tag("String", uri)),
            ("NamespaceVersion", "String", tag("String", version)),
            ("NamespacePublicationDate", "DateTime", tag("DateTime", date)),
            ("IsNamespaceSubset", "Boolean", tag("Boolean", "false")),
            ("StaticNodeIdTypes", "IdType[]", tag("ListOfInt32", tag("Int32", "0"))),
            ("StaticNumericNodeIdRange", "NumericRange[]", tag("ListOfString")),
            ("StaticStringNodeIdPattern", "String", tag("String")),
        ], 1):
            self.add_property(row, which, node, name, data_type, value)

    def use(self, row: Row, prefix: str) -> None:
        path = self.nodesets / f"{prefix}.xml"
        if prefix in self.indexes:
            row.fail(f'"{prefix}" is already in use')
        if not path.is_file():
            row.unknown("NodeSet", prefix, (other.stem for other in self.nodesets.glob("*.xml")))
        root = ElementTree.parse(path).getroot()
        model = root.findall("{*}Models/{*}Model")[0]
        own = [uri.text for uri in root.findall("{*}NamespaceUris/*")].index(model.get("ModelUri"))
        index = self.indexes[prefix] = len(self.indexes)
        self.uris.append(tag("Uri", model.attrib["ModelUri"]))
        SubElement(self.model, "RequiredModel", {key: model.attrib[key] for key in BASE_MODEL})
        for node in root:
            namespace, _, identifier = node.get("NodeId", "").partition(";")
            if node.tag.endswith("Type") and namespace == f"ns={own + 1}":
                name = f"{prefix}:{node.attrib['BrowseName'].partition(':')[2]}"
                self.types[node.tag.partition("}UA")[2], name] = f"ns={index};{identifier}"

    def announce(self, row: Row) -> None:
        """Makes a row's names known, so that the order of the types does not matter."""
        if row.words[0] == "Uses":
            for prefix in row.words[1:]:
                self.use(row, prefix)
        elif row.words[0] not in TYPE_CLASSES:
            row.unknown("kind of row", row.words[0], [*TYPE_CLASSES, "Uses"])
        elif row.ids and len(row.words) > 1:
            key = TYPE_CLASSES[row.words[0]], row.words[1]
            if key in self.types:
                row.fail(f'there is already a type "{key[1]}"')
            self.types[key] = f"ns=1;i={row.ids[0]}"

    def subtype(self, row: Row, supertype: str) -> Element:
        node_class = TYPE_CLASSES[row.words[0]]
        node = self.node(row, 0, node_class, (1, row.words[1]))
        if "abstract" in row.words[2:]:
            node.set("IsAbstract", "true")
        refer(node, self.standard("HasSubtype"), self.find(row, node_class, supertype), False)
        return node

    def fields(self, row: Row, node: Element) -> Iterator[tuple[Row, Element]]:
        definition = SubElement(node, "Definition", Name=node.attrib["BrowseName"])
        for child in (child for child in row.rows if child.words[0] != "Categories"):
            if any(other.get("Name") == child.words[0] for other in definition):
                child.fail(f'there is already a field "{child.words[0]}"')
            element = SubElement(definition, "Field", Name=child.words[0])
            if "text" in child.options:
                element.append(tag("Description", child.options["text"]))
            yield child, element

    def enumeration(self, row: Row) -> None:
        row.columns("Enumeration Name", 2, nests=True)
        node = self.subtype(row, "ua:Enumeration")
        members = []
        for child, element in self.fields(row, node):
            name, number = child.columns("Name Value")
            element.set("Value", child.number(number))
            members.append([tag("Value", number), tag("DisplayName", tag("Text", name)),
                            *description(child)])
        self.add_property(row, 1, node, "EnumValues", "EnumValueType[]",
                          structures("EnumValueType", "i=7616", members))

    def structure(self, row: Row) -> None:
        node = self.subtype(row, row.columns("Structure Name Supertype", 4, "abstract", True)[2])
        for child, element in self.fields(row, node):
            element.attrib |= self.typed(child, child.columns("Name DataType", 0, "O subtypes")[1])
            for word, attribute in ("O", "IsOptional"), ("subtypes", "AllowSubTypes"):
                if word in child.words[2:]:
                    element.set(attribute, "true")
        for which, name in enumerate(["Binary", "XML", "JSON"], 1):
            encoding = self.node(row, which, "Object", (0, f"Default {name}"))
            encoding.set("SymbolicName", "Default" + name.capitalize())
            refer(encoding, self.standard("HasTypeDefinition"), "i=76")
            refer(encoding, self.standard("HasEncoding"), node.attrib["NodeId"], forward=False)
            refer(node, self.standard("HasEncoding"), encoding.attrib["NodeId"])

    def value(self, row: Row, data_type: str, text: str) -> Element:
        if data_type == "QualifiedName":
            index, name = self.qualified(row, text)
            value = tag(data_type, tag("NamespaceIndex", str(index)), tag("Name", name))
        elif data_type == "LocalizedText":
            value = tag(data_type, tag("Text", text))
        elif data_type in PLAIN_VALUES and re.fullmatch(PLAIN_VALUES[data_type], text):
            value = tag(data_type, text)
        else:
            row.fail(f'"{text}" cannot be written as a value of {data_type}')
        value.set("xmlns", TYPES_XMLNS)
        return tag("Value", value)

    def declaration(self, row: Row, parent: Element) -> None:
        forms = {"Object": ("TypeDefinition Rule", "notifier"), "Method": ("Rule", ""),
                 "Variable": ("DataType TypeDefinition Rule", "RW value=")}
        node_class = row.words[1] if len(row.words) > 1 else ""
        if node_class not in forms:
            row.unknown("node class", node_class, forms)
        form, allowed = forms[node_class]
        reference, _, name, *types, rule = row.columns(
            f"Reference {node_class} BrowseName {form}", 1, allowed, nests=True)
        node = self.node(row, 0, node_class, self.qualified(row, name))
        self.adopt(row, parent, self.find(row, "ReferenceType", reference), node)
        if types:
            refer(node, self.standard("HasTypeDefinition"),
                  self.find(row, node_class + "Type", types[-1]))
        if rule in RULES:
            refer(node, self.standard("HasModellingRule"), RULES[rule])
        elif rule != "-":
            row.fail(f'the modelling rule "{rule}" is none of M, O, MP, OP and -')
        if node_class == "Variable":
            node.attrib |= self.typed(row, types[0])
        if "RW" in row.words[3:]:
            node.set("AccessLevel", "3")
        if "notifier" in row.words[3:]:
            node.set("EventNotifier", "1")
        if "value" in row.options:
            node.append(self.value(row, types[0], row.options["value"]))
        self.members(row, node)

    def arguments(self, row: Row, method: Element) -> None:
        name, = row.columns(row.words[0], 1, nests=True)
        if method.tag != "UAMethod":
            row.fail(f"{name} belong under a method")
        bodies = []
        for child in row.rows:
            argument, data_type = child.columns("Name DataType")
            typed = self.typed(child, data_type)
            lengths = re.findall(r"\d+", typed.get("ArrayDimensions", ""))
            bodies.append([
                tag("Name", argument), tag("DataType", tag("Identifier", typed["DataType"])),
                tag("ValueRank", typed.get("ValueRank", "-1")),
                tag("ArrayDimensions", *(tag("UInt32", length) for length in lengths)),
                *description(child)])
        node = self.add_property(row, 0, method, name, f"Argument[{len(bodies)}]",
                                 structures("Argument", "i=297", bodies))
        refer(node, self.standard("HasModellingRule"), RULES["M"])

    def state_or_transition(self, row: Row, machine: Element) -> None:
        if row.words[0] == "State":
            kind, name, number = row.columns("State Name Number", 2, "initial", nests=True)
            definition = "InitialStateType" if "initial" in row.words[3:] else "StateType"
        else:
            kind, name, number, source, target = row.columns(
                "Transition Name Number From To", 2, nests=True)
            definition = "TransitionType"
        node = self.node(row, 0, "Object", (1, name))
        self.adopt(row, machine, self.standard("HasComponent"), node)
        refer(node, self.standard("HasTypeDefinition"), self.find(row, "ObjectType", definition))
        self.add_property(row, 1, node, kind + "Number", "UInt32",
                          tag("UInt32", row.number(number)))
        if kind == "Transition":
            self.later.append((row, node, self.standard("FromState"), "../" + source))
            self.later.append((row, node, self.standard("ToState"), "../" + target))
        self.members(row, node)

    def members(self, row: Row, parent: Element) -> None:
        for child in row.rows:
            if child.words[0] in ("InputArguments", "OutputArguments"):
                self.arguments(child, parent)
            elif child.words[0] in ("State", "Transition"):
                self.state_or_transition(child, parent)
            elif child.words[0] == "Categories":
                continue
            elif child.ids or len(child.words) > 2:
                self.declaration(child, parent)
            else:
                reference, target = child.columns("Reference Target")
                self.later.append(
                    (child, parent, self.find(child, "ReferenceType", reference), target))

    def link(self, row: Row, source: Element, reference: str, target: str) -> None:
        if not target.startswith(("./", "../")):
            refer(source, reference, self.find(row, "ObjectType", target))
            return
        node: Element | None = source
        for step in target.split("/"):
            if node is not None and step == "..":
                node = self.nodes.get(node.get("ParentNodeId", ""))
            elif node is not None and step != ".":
                node = self.child(node, lambda other: other.findtext("DisplayName") == step)
        if node is None:
            row.fail(f'there is no node "{target}"')
        refer(source, reference, node.attrib["NodeId"])
        refer(node, reference, source.attrib["NodeId"], forward=False)

    def define(self, row: Row) -> None:
        if row.words[0] == "Enumeration":
            self.enumeration(row)
        elif row.words[0] == "Structure":
            self.structure(row)
        elif row.words[0] == "ObjectType":
            supertype = row.columns("ObjectType Name Supertype", 1, "abstract", nests=True)[2]
            self.members(row, self.subtype(row, supertype))
        elif row.words[0] == "VariableType":
            *_, supertype, data_type = row.columns(
                "VariableType Name Supertype DataType", 1, "abstract", nests=True)
            node = self.subtype(row, supertype)
            node.attrib |= self.typed(row, data_type)
            self.members(row, node)

    def compile(self, text: str) -> str:
        rows = parse(text)
        if not rows or rows[0].words[0] != "Model":
            raise Mistake(rows[0].line if rows else 1, "the first row must be the Model row")
        self.head(rows[0])
        for row in rows[1:]:
            self.announce(row)
        for row in rows[1:]:
            self.define(row)
        for link in self.later:
            self.link(*link)
        # Types of data come first, for readers that decode values as they go.
        nodes = sorted(self.nodes.values(), key=lambda node: node.tag != "UADataType")
        root = tag("UANodeSet", self.uris, tag("Models", self.model), tag("Aliases"), *nodes)
        root.set("xmlns", NODESET_XMLNS)
        ElementTree.indent(root)
        return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def main(arguments: list[str]) -> str | None:
    """Returns what went wrong, if anything did."""
    if len(arguments) != 4:
        return __doc__
    source, nodesets, nodeids, output = map(Path, arguments)
    try:
        xml = Compiler(nodesets, nodeids).compile(source.read_text("utf-8-sig"))
        output.write_text(xml, "utf-8")
    except Mistake as mistake:
        return f"{source}:{mistake.args[0]}: {mistake.args[1]}"
    except (OSError, UnicodeError) as error:
        return f"{source}: {error}"
    return None


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
