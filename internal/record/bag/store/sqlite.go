package store

import (
	"database/sql"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	_ "modernc.org/sqlite" // The driver, in Go, so that it needs no C compiler.
)

type sqliteStorage struct{}

// openDatabase leaves the database as it is.
func openDatabase(path string) (*sql.DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	// With writable_schema, SQLite opens a file that is shorter than its header says.
	query := "mode=ro&_pragma=writable_schema(1)"
	if _, err := os.Stat(path + "-wal"); err != nil { // A recorder that was killed leaves its last messages there.
		query += "&immutable=1"
	}
	return sql.Open("sqlite", (&url.URL{Scheme: "file", Path: path, RawQuery: query}).String())
}

func (sqliteStorage) topics(path string) (topics []Topic, err error) {
	database, err := openDatabase(path)
	if err != nil {
		return nil, err
	}
	defer database.Close()
	byID, err := topicsByID(database)
	for _, id := range slices.Sorted(maps.Keys(byID)) {
		topics = append(topics, *byID[id])
	}
	return topics, err
}

func topicsByID(database *sql.DB) (map[int64]*Topic, error) {
	rows, err := database.Query(`SELECT id, name, type, serialization_format, coalesce((SELECT encoded_message_definition
		FROM message_definitions WHERE topic_type = type AND encoding = 'ros2msg'), '') FROM topics`)
	if err != nil { // Humble stores no definitions.
		if rows, err = database.Query("SELECT id, name, type, serialization_format, '' FROM topics"); err != nil {
			return nil, err
		}
	}
	defer rows.Close()
	topics := map[int64]*Topic{}
	for rows.Next() {
		var id int64
		var topic Topic
		if err := rows.Scan(&id, &topic.Name, &topic.Type, &topic.Encoding, &topic.Schema); err != nil {
			return topics, err
		}
		topics[id] = &topic
	}
	return topics, rows.Err()
}

func (sqliteStorage) read(path string, wanted func(*Topic) bool, yield func(Message) bool) error {
	database, err := openDatabase(path)
	if err != nil {
		return err
	}
	defer database.Close()
	topics, err := topicsByID(database)
	if err != nil {
		return err
	}
	var ids []string
	for id, topic := range topics {
		if wanted(topic) {
			ids = append(ids, strconv.FormatInt(id, 10))
		}
	}
	rows, err := database.Query("SELECT topic_id, timestamp, data FROM messages WHERE topic_id IN (" + strings.Join(ids, ",") + ") ORDER BY id")
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var id, time int64
		var data sql.RawBytes
		if err := rows.Scan(&id, &time, &data); err != nil || !yield(Message{topics[id], time, data}) {
			return err
		}
	}
	return rows.Err()
}
