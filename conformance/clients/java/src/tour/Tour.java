package tour;

import static com.mongodb.client.model.Accumulators.sum;
import static com.mongodb.client.model.Filters.eq;
import static com.mongodb.client.model.Filters.exists;
import static com.mongodb.client.model.Sorts.ascending;
import static com.mongodb.client.model.Updates.set;

import com.mongodb.MongoBulkWriteException;
import com.mongodb.bulk.BulkWriteResult;
import com.mongodb.client.model.Aggregates;
import com.mongodb.client.model.DeleteOneModel;
import com.mongodb.client.model.InsertOneModel;
import com.mongodb.client.model.ReplaceOneModel;
import com.mongodb.client.model.UpdateOneModel;
import com.mongodb.client.model.WriteModel;
import com.mongodb.client.model.changestream.ChangeStreamDocument;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.bson.BsonDocument;
import org.bson.Document;
import org.bson.conversions.Bson;

/** The data and the expected results that the synchronous and the reactive tour share. */
final class Tour {
  static final String URI = System.getenv("MONGODB_URI");
  static final String DATABASE = System.getenv("MONGODB_DATABASE");

  static final List<WriteModel<Document>> WRITES = List.of(
      new InsertOneModel<>(json("{_id: 1}")),
      new InsertOneModel<>(json("{_id: 2}")),
      new InsertOneModel<>(json("{_id: 3}")),
      new UpdateOneModel<>(eq("_id", 1), set("size", 8)),
      new DeleteOneModel<>(eq("_id", 2)),
      new ReplaceOneModel<>(eq("_id", 3), json("{size: 9}")));
  static final List<Document> WRITTEN = List.of(json("{_id: 1, size: 8}"), json("{_id: 3, size: 9}"));

  static final List<Bson> SUM_BY_PARITY = List.of(
      Aggregates.match(exists("i")),
      Aggregates.group(json("{$mod: ['$i', 2]}"), sum("total", "$i")),
      Aggregates.sort(ascending("_id")));
  static final List<Document> SUMS = List.of(json("{_id: 0, total: 2450}"), json("{_id: 1, total: 2500}"));

  static final List<Document> BEFORE_TRANSFER = List.of(json("{_id: 1, balance: 100}"), json("{_id: 2, balance: 0}"));
  static final List<Document> AFTER_TRANSFER = List.of(json("{_id: 1, balance: 70}"), json("{_id: 2, balance: 30}"));

  private Tour() {}

  static Document json(String text) {
    return Document.parse(text);
  }

  static Document nested() {
    return json("{title: 'Atlas', copies: {$numberLong: '2'}, shelf: {row: 4, height: 1.5}}");
  }

  /** The documents {i: from} up to, but without, {i: to}. */
  static List<Document> numbered(int from, int to) {
    return IntStream.range(from, to).mapToObj(i -> new Document("i", i)).toList();
  }

  static void expect(Object actual, Object expected) {
    if (!Objects.equals(actual, expected)) throw new AssertionError("expected " + expected + ", got " + actual);
  }

  static void expectFirstBulkWrite(BulkWriteResult result) {
    expect(List.of(result.getInsertedCount(), result.getModifiedCount(), result.getDeletedCount()), List.of(3, 2, 1));
  }

  /** Sent again without order, two of the inserts collide and the other writes still happen. */
  static void expectRepeatedBulkWrite(Runnable write) {
    try {
      write.run();
      throw new AssertionError("expected duplicate keys");
    } catch (MongoBulkWriteException error) {
      var failures = error.getWriteErrors().stream().map(each -> List.of(each.getIndex(), each.getCode())).toList();
      expect(failures, List.of(List.of(0, 11000), List.of(2, 11000)));
      BulkWriteResult result = error.getWriteResult();
      expect(List.of(result.getInsertedCount(), result.getMatchedCount(), result.getDeletedCount()), List.of(1, 2, 1));
    }
  }

  /** The events that the first run of {@link #WRITES} causes. */
  static void expectChanges(List<ChangeStreamDocument<Document>> events) {
    var kinds = events.stream().map(ChangeStreamDocument::getOperationTypeString).toList();
    expect(kinds, List.of("insert", "insert", "insert", "update", "delete", "replace"));
    expect(events.get(3).getUpdateDescription().getUpdatedFields(), BsonDocument.parse("{size: 8}"));
    expect(events.get(4).getDocumentKey(), BsonDocument.parse("{_id: 2}"));
    expect(events.get(5).getFullDocument(), WRITTEN.get(1));
  }

  static void printDriverVersion() {
    System.out.println(com.mongodb.internal.build.MongoDriverVersion.VERSION);
  }
}
